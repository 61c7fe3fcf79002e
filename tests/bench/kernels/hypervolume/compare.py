"""Times the exact hypervolume beside moocore's, on the same points, in turn."""

import argparse
import math
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from typing import Any

import moocore  # type: ignore[import-untyped]
import numpy as np
from moocore._libmoocore import ffi, lib  # type: ignore[import-untyped]

Sets = np.ndarray[Any, np.dtype[np.float64]]  # by set, point and objective


@dataclass(frozen=True)
class Case:
    objectives: int
    points: int
    sets: int  # different ones in each timing, so that no branch predictor learns one by heart
    target: float
    most_repeats: int = 1000


CASES = [
    Case(2, 1000, 200, 1),
    Case(2, 100_000, 2, 1),
    Case(3, 1000, 50, 1),
    Case(3, 100_000, 1, 1),
    Case(4, 1000, 10, 1),
    Case(4, 100_000, 1, 1, most_repeats=3),
    Case(5, 200, 10, 1.5),
    Case(6, 200, 2, 1.5),
    Case(7, 200, 1, 1.5),
    Case(8, 200, 1, 1.5, most_repeats=3),
]
SHAPES = ["sphere", "plane", "bowl"]


def draw(case: Case, shape: str, seed: int) -> Sets:
    """Points of which none dominates another, in random order."""
    random = np.random.default_rng(seed)
    size = (case.sets, case.points, case.objectives)
    sets = random.exponential(size=size) if shape == "plane" else abs(random.normal(size=size))
    sets /= np.linalg.norm(sets, ord=1 if shape == "plane" else 2, axis=2, keepdims=True)
    return 1 - sets if shape == "bowl" else sets


def time_ours(program: str, sets: Sets) -> tuple[float, float]:
    command = [program, str(sets.shape[2]), str(sets.shape[1])]
    output = subprocess.run(command, input=sets.tobytes(), capture_output=True, check=True).stdout
    seconds, volume = map(float, output.split())
    return seconds, volume


def time_moocore(sets: Sets) -> tuple[float, float]:
    """Calls its C function, so that the checks of its Python wrapper do not count against it."""
    _, points, objectives = sets.shape
    reference = ffi.new("double[]", [1.1] * objectives)
    buffers = [ffi.from_buffer("double[]", one) for one in sets]
    start = time.thread_time()
    volume = sum(lib.fpli_hv(buffer, points, objectives, reference) for buffer in buffers)
    return time.thread_time() - start, volume


def compare(program: str, case: Case, shape: str, repeats: int) -> bool:
    ours, theirs = [], []
    for seed in range(min(repeats, case.most_repeats)):
        sets = draw(case, shape, seed)
        our_seconds, our_volume = time_ours(program, sets)
        their_seconds, their_volume = time_moocore(sets)
        if not math.isclose(our_volume, their_volume, rel_tol=1e-10):
            sys.exit(f"{case}, {shape}: we give {our_volume}, and moocore {their_volume}")
        ours.append(1000 * our_seconds / case.sets)
        theirs.append(1000 * their_seconds / case.sets)
    ratios = [a / b for a, b in zip(ours, theirs, strict=True)]
    holds = statistics.median(ratios) <= case.target
    print(
        f"| {case.objectives} | {case.points} | {shape} | {statistics.median(ours):.5g} "
        f"| {statistics.median(theirs):.5g} "
        f"| {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f}) "
        f"| at most {case.target}: {'holds' if holds else 'MISSED'} |",
        flush=True,
    )
    return holds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--objectives", type=int, nargs="+", default=range(2, 9))
    parser.add_argument("--points", type=int, nargs="+", default=[200, 1000, 100_000])
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=SHAPES)
    options = parser.parse_args()
    print(f"\nExact hypervolume beside moocore {moocore.__version__}: median CPU time of a call\n")
    print("| objectives | points | front | ours, ms | moocore, ms | ratio (range) | target |")
    print("|---|---|---|---|---|---|---|")
    verdicts = [
        compare(options.program, case, shape, options.repeats)
        for case in CASES
        if case.objectives in options.objectives and case.points in options.points
        for shape in options.shapes
    ]
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
