"""The service beside its floors and peers. Each function below is a group of lines."""

import argparse
import itertools
import resource
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import peers
from rig import Rig, load_command, measure, spread

REPEATS = 5
SECONDS = 2
ENGINES = ["auto", "borg", "msops2", "decmo2", "age", "mo-gomea"]
MODES = ["async", "generational"]
missed = []


def show(what, values):
    print(f"  {what}: {spread(values)}", flush=True)


def judge(what, values, least=None, most=None):
    value = statistics.median(values)
    holds = value >= least if most is None else value <= most
    target = f"at least {least}" if most is None else f"at most {most}"
    print(f"{'holds ' if holds else 'MISSED'} {what}: {spread(values)}; {target}", flush=True)
    if not holds:
        missed.append(what)


def compare(what, ours, floor, unit, **target):
    """Alternates the two, so that both meet the same noise."""
    pairs = [(ours(), floor()) for _ in range(REPEATS)]
    judge(what, [a / b for a, b in pairs], **target)
    show(f"ours, {unit}", [a for a, _ in pairs])
    show(f"beside, {unit}", [b for _, b in pairs])


def floors():
    with Rig() as rig:
        empty = rig.start_empty_server()
        for name in ["single", "batches", "latency"]:
            rig.create(name)

        def empty_calls(evaluators):
            return measure(*load_command(empty, evaluators=evaluators, seconds=SECONDS))

        compare(
            "one evaluation a call, over empty calls",
            lambda: rig.drive("single", evaluators=32, seconds=SECONDS)["rate"],
            lambda: empty_calls(32)["rate"],
            "a second",
            least=0.5,
        )
        compare(
            "batches of 64, over SQLite's rows",
            lambda: rig.drive("batches", evaluators=32, batch=64, seconds=SECONDS)["rate"],
            lambda: rig.sqlite_floor(64, SECONDS)["rate"],
            "a second",
            least=0.2,
        )
        compare(
            "median latency, over an empty call and a commit",
            lambda: 1e6 * rig.drive("latency", seconds=SECONDS)["median"],
            lambda: 1e6 * (empty_calls(1)["median"] + rig.sqlite_floor(1, SECONDS)["median"]),
            "microseconds",
            most=1.5,
        )


def services():
    with Rig() as rig:
        rig.create("single")
        for peer in [peers.optuna_direct, peers.optuna_proxy, peers.vizier]:
            pairs = [
                (rig.drive("single", evaluators=32, seconds=SECONDS)["rate"], peer(rig.folder))
                for _ in range(3)
            ]
            judge(f"one evaluation a call, over {peer.__name__}", [a / b for a, b in pairs], 300)
            show("its trials a second", [b for _, b in pairs])


def grow(objectives):
    """Cost and restart time just before 100,000 and 1,000,000 evaluations."""
    with Rig() as rig:
        rig.create(
            "long", objectives=objectives, more='stop.evaluations = 1\nlease.duration = "5s"'
        )

        def run_to(total, evaluators=1):
            rig.pareto("extend", "long", "--evaluations", total)
            return rig.drive("long", objectives=objectives, batch=64, evaluators=evaluators)

        def restart_time(total):
            # In mid-run, so that there are events to replay.
            rig.pareto("extend", "long", "--evaluations", total + 100_000)
            rig.drive("long", objectives=objectives, batch=64, seconds=0.1)
            rig.server.kill()
            start = time.monotonic()
            rig.server.start()
            rig.pareto("ask", "long", "--lease", "1s")
            return time.monotonic() - start

        costs, restarts = [], []
        for total in [100_000, 1_000_000]:
            run_to(total - 30_000, evaluators=4)
            costs.append([1e6 / run_to(total - left)["rate"] for left in [20_000, 10_000, 0]])
            start, cpu = time.monotonic(), rig.server_cpu_seconds()
            size = rig.pareto.json("status", "long", timeout=None)["front_size"]
            print(
                f"  at {total}: {cpu:.0f} s of CPU; the front of {size} was"
                f" {time.monotonic() - start:.1f} s behind"
            )
            memory = rig.server_status("VmHWM") / 1024
            if objectives == 3:
                restarts.append([restart_time(total) for _ in range(3)])
        return costs, restarts, memory


def history():
    for objectives in [3, 8]:
        costs, restarts, memory = grow(objectives)
        for what, figures, most in [("cost", costs, 1.5), ("restart", restarts, 3)]:
            if figures:
                ratios = [late / early for early, late in zip(*figures, strict=True)]
                judge(
                    f"{what} at 1,000,000 over 100,000, {objectives} objectives", ratios, most=most
                )
                show("at 100,000", figures[0])
                show("at 1,000,000", figures[1])
        if objectives == 3:
            judge("peak memory in MiB at 1,000,000", [memory], most=256)
        else:
            show("peak memory in MiB", [memory])


def crowd():
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    with Rig() as rig:
        for number in range(100):
            rig.create(f"s{number}", more='[lease]\nduration = "10s"')
        run = rig.drive("s", sessions=100, evaluators=5000, work=5, ramp=5, seconds=30)
        judge("busy share of 5,000 evaluators", [run["busy"]], least=0.98)
        judge("leases lost", [run["reissued"]], most=0)
        judge("threads of the server", [rig.server_status("Threads")], most=500)
        show("peak memory in MiB", [rig.server_status("VmHWM") / 1024])


def hypervolume_curve(rows):
    import moocore

    start = min(datetime.fromisoformat(row["start_time"]) for row in rows)
    points = [[float(row[f"f{i}"]) for i in range(3)] for row in rows]
    return [
        (
            (datetime.fromisoformat(rows[count - 1]["end_time"]) - start).total_seconds(),
            moocore.hypervolume(points[:count], ref=[4, 4, 4]),
        )
        for count in range(5, len(rows), 5)
    ]


def uneven():
    """All the sessions run at once, since they mostly wait."""
    with Rig() as rig, ThreadPoolExecutor(len(ENGINES) * len(MODES)) as pool:
        runs = {}
        for engine, mode in itertools.product(ENGINES, MODES):
            name = f"{engine}-{mode}"
            rig.create(name, engine, grid=", step = 0.01", more=f'mode = "{mode}"')
            runs[name] = pool.submit(
                rig.drive, name, evaluators=64, work=1, sigma=1, ramp=1, seconds=40
            )
        busy = {name: run.result()["busy"] for name, run in runs.items()}
        for engine in ENGINES:
            judge(f"busy share of 64 evaluators, {engine}", [busy[f"{engine}-async"]], least=0.98)
            curves = [hypervolume_curve(rig.pareto.csv("history", f"{engine}-{m}")) for m in MODES]
            level = min(curve[-1][1] for curve in curves)
            fast, slow = (next(t for t, value in curve if value >= level) for curve in curves)
            print(
                f"  generational: busy {busy[f'{engine}-generational']:.2f};"
                f" an equal front after {slow:.1f} s against {fast:.1f} s"
            )


def neighbours():
    with Rig() as rig:
        rig.create("quiet")
        rig.create("large", more="[stop]\nevaluations = 200000")
        rig.drive("large", evaluators=4, batch=64)
        rig.pareto.status("large")
        fresh_names = (f"refit{number}" for number in range(REPEATS))

        def refit():
            name = next(fresh_names)
            rig.create(name, "auto")
            return rig.start(*load_command(rig.server.address, session=name, evaluators=8))

        def export():
            return rig.pareto.spawn("history", "large", "--format", "csv")

        def slowest(neighbour=None):
            process = neighbour and neighbour()
            microseconds = 1e6 * rig.drive("quiet", seconds=1)["p99"]
            if process:
                assert process.poll() is None, "the neighbour ended too soon"
                process.kill()
            return microseconds

        for neighbour in [refit, export]:
            compare(
                f"99th percentile beside a neighbour's {neighbour.__name__}, over undisturbed",
                lambda neighbour=neighbour: slowest(neighbour),
                slowest,
                "microseconds",
                most=3,
            )
        # What the kernel's scheduler adds by itself, once a core is taken.
        spinning = [slowest(lambda: rig.start("sha256sum", "/dev/zero")) for _ in range(REPEATS)]
        show("beside an unrelated busy process, microseconds", spinning)


if __name__ == "__main__":
    groups = {
        each.__name__: each for each in [floors, services, history, crowd, uneven, neighbours]
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="+", choices=groups)
    for group in parser.parse_args().groups:
        groups[group]()
    sys.exit(1 if missed else 0)
