"""Makes runs, one process each, and keeps their results so that none is made twice."""

import csv
import io
import json
import os
import subprocess
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

STAGES = (25, 50, 75, 100, 150, 200, 250, 350, 500, 700, 1000, 1500, 2000, 3000, 5000, 10000, 25000)
PEERS = ("optuna-gp", "pysamoo")


@dataclass(frozen=True)
class Run:
    engine: str
    problem: str
    seed: int
    evaluations: int
    outstanding: int = 8
    noise: float = 0.0
    step: int = 0  # also measure at every multiple of this

    def stages(self) -> list[int]:
        steady = range(self.step, self.evaluations, self.step) if self.step else ()
        return sorted({n for n in (*STAGES, *steady) if n < self.evaluations} | {self.evaluations})

    def stem(self) -> str:
        """The same for any budget: engines do not know theirs, so a long run holds a short one."""
        return quote(
            f"{self.engine},{self.problem},{self.seed},{self.outstanding},{self.noise}", ","
        )


@dataclass(frozen=True)
class Result:
    ratios: dict[int, float]  # of hypervolume, by evaluations
    cpu_seconds: float


def output_and_cpu(command: list[str]) -> tuple[str, float]:
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command)
    return output, usage.ru_utime + usage.ru_stime


@dataclass(frozen=True)
class Lab:
    pareto: Path
    fronts: Path
    folder: Path
    jobs: int
    peers_python: Path

    def results(self, runs: Iterable[Run]) -> dict[Run, Result]:
        listed = list(runs)
        with ThreadPoolExecutor(self.jobs) as pool:
            return dict(zip(listed, pool.map(self._result, listed), strict=True))

    def _result(self, run: Run) -> Result:
        # A peer's runs outlast a change of our program.
        folder = self.folder.with_name("quality-peers") if run.engine in PEERS else self.folder
        folder.mkdir(parents=True, exist_ok=True)
        stored = {
            int(path.stem.split(",")[-1]): path for path in folder.glob(f"{run.stem()},*.json")
        }
        if enough := [budget for budget in stored if budget >= run.evaluations]:
            record = json.loads(stored[min(enough)].read_text())
            return Result(
                {int(n): ratio for n, ratio in record["ratios"].items()}, record["cpu_seconds"]
            )
        output, cpu_seconds = output_and_cpu(self._command(run))
        rows = csv.DictReader(io.StringIO(output))
        ratios = {int(row["evaluations"]): float(row["hypervolume_ratio"]) for row in rows}
        draft = folder / f"{run.stem()},{run.evaluations}.draft"
        draft.write_text(json.dumps({"ratios": ratios, "cpu_seconds": cpu_seconds}))
        draft.replace(draft.with_suffix(".json"))
        return Result(ratios, cpu_seconds)

    def _command(self, run: Run) -> list[str]:
        if run.engine in PEERS:
            script = Path(__file__).with_name("peers.py")
            front = self.fronts / f"{run.problem.upper()}.csv"
            arguments = (
                script,
                self.pareto,
                run.engine,
                run.problem,
                front,
                run.seed,
                run.evaluations,
            )
            return [str(self.peers_python), *map(str, arguments)]
        options = {
            "engines": run.engine,
            "problems": run.problem,
            "first-seed": run.seed,
            "seeds": 1,
            "at": ",".join(map(str, run.stages())),
            "outstanding": run.outstanding,
            "noise": run.noise,
            "fronts": self.fronts,
            "jobs": 1,
            "show": "runs",
            "format": "csv",
        }
        return [str(self.pareto), "race", *(f"--{key}={value}" for key, value in options.items())]
