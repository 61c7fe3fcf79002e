"""Kills a real server and real workers at random moments, then audits what the server kept.

Three quarters of the evaluators are jobs of `pareto work`. The rest call the API from here, so that
each receipt is on record, and a reader notes every result that the server has ever shown.
"""

import argparse
import itertools
import json
import random
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path += [str(HERE.parents[1] / "support"), str(HERE.parents[2] / "client" / "python")]

import grpc  # noqa: E402
from harness import PARETO, PATIENCE, Server, environment  # noqa: E402
from raw_api import ACCEPTED, FINISHED, Api, engine_names, grid_outputs, grid_study  # noqa: E402

OUTAGES = (
    grpc.StatusCode.UNAVAILABLE,
    grpc.StatusCode.CANCELLED,
    grpc.StatusCode.DEADLINE_EXCEEDED,
)


def persist(call, *arguments, **fields):
    """Repeats a call until a server answers it."""
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            return call(*arguments, **fields)
        except grpc.RpcError as error:
            if error.code() not in OUTAGES or time.monotonic() > deadline:
                raise
            time.sleep(0.1)


def content(outputs, extras_json):
    return tuple(outputs), json.dumps(json.loads(extras_json or "{}"))


class Record:
    """All that the server has told anybody, by session and id."""

    def __init__(self):
        self.lock = threading.Lock()
        self.designs = defaultdict(set)
        self.results = defaultdict(set)
        self.acceptances = Counter()

    def issued(self, name, candidate_id, design):
        with self.lock:
            self.designs[name, candidate_id].add(tuple(design))

    def accepted(self, name, candidate_id, result):
        with self.lock:
            self.acceptances[name, candidate_id] += 1
            self.results[name, candidate_id].add(result)

    def shown(self, name, evaluation):
        self.issued(name, evaluation.id, evaluation.design.values)
        with self.lock:
            result = content(evaluation.outputs.objectives, evaluation.extras_json)
            self.results[name, evaluation.id].add(result)

    def audit(self, api, names, budget):
        """Counts the promises that the final histories break."""
        kept, places, inexact = {}, Counter(), 0
        for name in names:
            history, session = api.history(name), api.session(name)
            inexact += {len(history), session.progress.evaluations} != {budget}
            for evaluation in history:
                self.issued(name, evaluation.id, evaluation.design.values)
                places[name, evaluation.id] += 1
                result = content(evaluation.outputs.objectives, evaluation.extras_json)
                kept[name, evaluation.id] = result
        ids = Counter((name, x) for (name, _), designs in self.designs.items() for x in designs)
        return {
            "acknowledged results lost": sum(
                len(results - {kept.get(key)}) for key, results in self.results.items()
            ),
            "results counted twice": sum(n > 1 for n in (places | self.acceptances).values()),
            "designs issued under two ids": sum(count > 1 for count in ids.values()),
            "ids given to two designs": sum(len(x) > 1 for x in self.designs.values()),
            "evaluations that failed": sum(not outputs for outputs, _ in kept.values()),
            "sessions off their budget": inexact,
        }


class Chaos:
    def __init__(self, options, folder):
        self.options = options
        self.folder = folder
        self.random = random.Random(options.seed)
        self.server = Server(folder / "chaos.db")
        self.api = Api(self.server.address)
        self.record = Record()
        self.engines = engine_names()
        self.modes = itertools.product(["MODE_ASYNC", "MODE_GENERATIONAL"], self.engines)
        self.modes = itertools.cycle(list(self.modes))
        self.names = []
        self.running = []
        self.turns = itertools.count()
        self.over = False
        self.kills = Counter()
        self.callers = options.evaluators // 4
        self.jobs = 4 if options.evaluators >= 16 else 2
        self.workers = [None] * ((options.evaluators - self.callers) // self.jobs)

    def open_session(self):
        mode, engine = next(self.modes)
        name = f"{engine}-{len(self.names)}"
        lease = {"duration": "1s", "attempts": 1000}
        study = grid_study(engine, self.options.budget, mode=mode, lease=lease)
        persist(self.api.create, name, study | {"seed": self.random.getrandbits(32)})
        self.names.append(name)
        self.running = [*self.running, name]

    def next_session(self):
        running = self.running
        return running[next(self.turns) % len(running)] if running else None

    def insist(self, call, *arguments, **fields):
        """On a busy machine, one server after another may be killed before it has answered."""
        while True:
            try:
                return persist(call, *arguments, **fields)
            except grpc.RpcError as error:
                if self.over or error.code() not in OUTAGES:
                    raise

    def evaluate(self):
        while not self.over and (name := self.next_session()):
            fields = {"request_id": str(uuid.uuid4()), "wait": "0.3s", "omit_names": True}
            for candidate in self.insist(self.api.ask, name, **fields):
                self.record.issued(name, candidate.id, candidate.design.values)
                time.sleep(random.uniform(0, 2 * self.options.seconds))
                outputs = grid_outputs(candidate.design.values)
                extras = json.dumps({"run": str(uuid.uuid4())})
                result = {"candidate_id": candidate.id, "outputs": outputs, "extras_json": extras}
                result["lease_token"] = candidate.lease.token
                # Now and then twice, as after a lost reply.
                for _ in range(random.choice([1, 1, 1, 2])):
                    reply = self.insist(self.api.call, "Tell", session=name, results=[result])
                    if reply.receipts[0].verdict == ACCEPTED:
                        told = content(outputs["objectives"], extras)
                        self.record.accepted(name, candidate.id, told)

    def read(self):
        positions = defaultdict(str)
        while not self.over and (name := self.next_session()):
            for evaluation in self.insist(self.api.history, name, positions[name]):
                self.record.shown(name, evaluation)
                positions[name] = str(evaluation.position)
            time.sleep(0.03)

    def start_worker(self, name):
        simulator = ["sh", HERE / "simulate.sh", self.folder / "issued.log"]
        simulator.append(str(self.options.seconds))
        settings = {"PARETO_SPOOL": self.folder / "spool", "PARETO_SCRATCH": self.folder}
        command = [PARETO, "work", name, "--server", self.server.address, "--wait", "2m"]
        with (self.folder / "workers.log").open("ab") as log:
            return subprocess.Popen(
                [*command, "--jobs", str(self.jobs), "--", *simulator],
                env=environment(settings),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def tend(self):
        """Drops the sessions that have finished, and replaces the workers that have gone."""
        sessions = [persist(self.api.session, name) for name in self.running]
        self.running = [session.name for session in sessions if session.state != FINISHED]
        for place, worker in enumerate(self.workers):
            if worker and worker.poll() not in (None, 0, -9):
                log = (self.folder / "workers.log").read_text()[-2000:]
                raise RuntimeError(f"a worker exited with {worker.returncode}:\n{log}")
            if (not worker or worker.poll() is not None) and (name := self.next_session()):
                self.workers[place] = self.start_worker(name)

    def strike(self):
        time.sleep(self.random.uniform(0, 0.4))
        if self.random.random() < 0.5:
            if self.server.process.poll() is not None:
                raise RuntimeError(f"the server died:\n{self.server.log.read_text()[-2000:]}")
            self.server.restart()
            self.kills["server kills"] += 1
        elif (worker := self.random.choice(self.workers)).poll() is None:
            worker.kill()
            self.kills["worker kills"] += worker.wait() == -9

    def run(self):
        for _ in self.engines:
            self.open_session()
        with ThreadPoolExecutor(self.callers + 1) as pool:
            tasks = [pool.submit(task) for task in [self.read, *[self.evaluate] * self.callers]]
            try:
                self.rampage()
                self.let_finish()
            finally:
                self.over = True
            for task in tasks:
                task.result()

    def rampage(self):
        while min(self.kills["server kills"], self.kills["worker kills"]) < self.options.kills:
            self.tend()
            while len(self.running) < len(self.engines):
                self.open_session()
            self.strike()

    def let_finish(self):
        deadline = time.monotonic() + 5 * PATIENCE
        while self.running:
            if time.monotonic() > deadline:
                raise RuntimeError(f"these sessions are stuck: {self.running}")
            time.sleep(0.1)
            self.tend()

    def report(self):
        for line in (self.folder / "issued.log").read_text().splitlines():
            name, candidate_id, design = line.split(" ", 2)
            self.record.issued(name, int(candidate_id), json.loads(design).values())
        broken = self.record.audit(self.api, self.names, self.options.budget)
        broken["engines rebuilt"] = self.server.log.read_text().count("was rebuilt")
        return {
            "evaluators": self.callers + self.jobs * len(self.workers),
            **self.kills,
            "engines": len(self.engines),
            "sessions": len(self.names),
            "evaluations": len(self.names) * self.options.budget,
            "results acknowledged": len(self.record.results),
        }, broken

    def close(self):
        for worker in filter(None, self.workers):
            worker.kill()
            worker.wait()
        self.api.channel.close()
        self.server.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluators", type=int, default=64, help="8 or more")
    parser.add_argument("--kills", type=int, default=500, help="of the server, and of workers")
    parser.add_argument("--budget", type=int, default=200, help="of each session")
    parser.add_argument("--seconds", type=float, default=1, help="that an evaluation takes")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", type=Path, help="keeps the database and the logs there")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = (options.folder or Path(scratch)).resolve()
        folder.mkdir(exist_ok=True)
        chaos = Chaos(options, folder)
        try:
            chaos.run()
            sizes, broken = chaos.report()
        finally:
            chaos.close()
    lines = [f"{count:>8}  {name}" for name, count in (sizes | broken).items()]
    print(json.dumps(sizes | broken) if options.json else "\n".join(lines))
    return 1 if any(broken.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
