"""One run of a model-based peer, with its defaults. Prints its ratio as `pareto race` would.

usage: peers.py PARETO PEER PROBLEM FRONT.csv SEED EVALUATIONS
"""

import csv
import importlib
import io
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

BATCH = 8
Rows = list[list[float]]


def as_csv(prefix: str, rows: Rows) -> str:
    header = [f"{prefix}{i + 1}" for i in range(len(rows[0]))]
    return "\n".join(",".join(map(str, row)) for row in [header, *rows])


class Problem:
    """A built-in problem with real variables, evaluated by `pareto`."""

    def __init__(self, pareto: str, name: str) -> None:
        self.pareto, self.name = pareto, name
        self.bounds = [(row["min"], row["max"]) for row in self.call("problems", name)]
        self.history: list[tuple[list[float], list[float]]] = []
        objectives, constraints = self.evaluate([[high for _, high in self.bounds]])
        self.objective_count, self.constraint_count = len(objectives[0]), len(constraints[0])
        self.history.clear()

    def call(self, *arguments: str, given: str = "") -> Any:
        command = [self.pareto, *arguments, "--format=json"]
        return json.loads(subprocess.check_output(command, input=given, text=True))

    def evaluate(self, designs: Rows) -> tuple[Rows, Rows]:
        rows = self.call("evaluate", self.name, "-", given=as_csv("x", designs))
        objectives = [[row[key] for key in row if key.startswith("f")] for row in rows]
        constraints = [[row[key] for key in row if key.startswith("g")] for row in rows]
        self.history += zip(objectives, constraints, strict=True)
        return objectives, constraints

    def ratio(self, front: Rows, evaluations: int) -> float:
        ranges = [(min(column), max(column)) for column in zip(*front, strict=True)]

        def volume(points: Rows) -> float:
            reference = ",".join(str(low + 1.1 * (high - low)) for low, high in ranges)
            arguments = ("indicators", "-", f"--reference-point={reference}")
            return float(self.call(*arguments, given=as_csv("f", points))["hypervolume"])

        feasible = [f for f, g in self.history[:evaluations] if max(g, default=0) <= 0]
        return volume(feasible) / volume(front) if feasible else 0.0


def fuse_optunas_hypervolume_gain() -> None:
    """The same function in one compiled loop. Its own takes gigabytes, and hours for a run."""
    torch = importlib.import_module("torch")
    module = importlib.import_module("optuna._gp.acqf")

    @torch.compile(dynamic=True)  # type: ignore[untyped-decorator]
    def gains(samples: Any, corners: Any, sides: Any) -> Any:
        volumes = 1.0
        for column, corner, side in zip(samples, corners, sides, strict=True):
            volumes = volumes * torch.minimum((column[:, None] - corner).clamp(min=1e-12), side)
        return torch.sum(volumes, dim=1)

    def columns(table: Any) -> list[Any]:
        return [column.clone(memory_format=torch.contiguous_format) for column in table.unbind(1)]

    def log_gain(Y_post: Any, **boxes: Any) -> Any:  # Optuna passes it by name
        each = gains(columns(Y_post.flatten(end_dim=-2)), *map(columns, boxes.values()))
        return each.view(Y_post.shape[:-1]).mean(dim=-1).log()

    samples, corners, sides = torch.rand(3, 5, 3, dtype=torch.float64)
    boxes = {"non_dominated_box_lower_bounds": corners, "non_dominated_box_intervals": sides}
    torch.testing.assert_close(log_gain(samples, **boxes), module.logehvi(samples, **boxes))
    vars(module)["logehvi"] = log_gain


def run_optuna(problem: Problem, seed: int, evaluations: int) -> None:
    fuse_optunas_hypervolume_gain()
    optuna = importlib.import_module("optuna")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    constraints = (lambda trial: trial.user_attrs["g"]) if problem.constraint_count else None
    study = optuna.create_study(
        directions=["minimize"] * problem.objective_count,
        sampler=optuna.samplers.GPSampler(seed=seed, constraints_func=constraints),
    )
    space = {
        f"x{i}": optuna.distributions.FloatDistribution(*bounds)
        for i, bounds in enumerate(problem.bounds)
    }
    # One at a time, which favours it: every earlier result is known to it.
    for _ in range(evaluations):
        trial = study.ask(space)
        (f,), (g,) = problem.evaluate([[trial.params[name] for name in space]])
        trial.set_user_attr("g", g)
        study.tell(trial, f)


def run_pysamoo(problem: Problem, seed: int, evaluations: int) -> None:
    numpy = importlib.import_module("numpy")

    def evaluate(_self: Any, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"], g = map(numpy.array, problem.evaluate(x.tolist()))
        if problem.constraint_count:
            out["G"] = g

    low, high = numpy.array(problem.bounds, dtype=float).T
    # A subclass, since pysamoo's surrogate copies an instance's attributes over its own methods.
    base = importlib.import_module("pymoo.core.problem").Problem
    wrapped = type("Wrapped", (base,), {"_evaluate": evaluate})(
        len(low), problem.objective_count, problem.constraint_count, xl=low, xu=high
    )
    algorithm = importlib.import_module("pysamoo.algorithms.ssansga2").SSANSGA2(n_infills=BATCH)
    minimize = importlib.import_module("pymoo.optimize").minimize
    minimize(wrapped, algorithm, ("n_evals", evaluations), seed=seed)


def main(pareto: str, peer: str, name: str, front_file: str, seed: str, evaluations: str) -> None:
    problem = Problem(pareto, name)
    {"optuna-gp": run_optuna, "pysamoo": run_pysamoo}[peer](problem, int(seed), int(evaluations))
    if not 0 <= len(problem.history) - int(evaluations) < BATCH:
        sys.exit(f"{peer} made {len(problem.history)} evaluations, not {evaluations}")
    _, *rows = csv.reader(io.StringIO(Path(front_file).read_text()))
    front = [[float(cell) for cell in row] for row in rows]
    print("evaluations,hypervolume_ratio")
    for stage in sorted({min(100, int(evaluations)), int(evaluations)}):
        print(f"{stage},{problem.ratio(front, stage)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
