"""Times whole commands, their start included, and exits with 1 if the target is missed."""

import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import BUILD, Pareto, environment

PROGRAM = BUILD / "bin" / "bench_spawn"
REPEATS = 5
TARGET = 2
STUDY = """
engine = "borg"
variables = [{{ name = "x", min = 0, max = 1 }}, {{ name = "y", min = 0, max = 1 }}]
objectives = [{{ name = "f" }}, {{ name = "g" }}]
stop = {{ evaluations = {count} }}
evaluator = {{ command = ["{program}"] }}
"""


def clocks():
    """The wall clock, and the CPU time of all our descendants that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.perf_counter(), usage.ru_utime + usage.ru_stime


def microseconds_each(count, action):
    before = clocks()
    action()
    return [1e6 * (end - start) / count for start, end in zip(before, clocks(), strict=True)]


def time_spawning(count):
    command = [PROGRAM, str(count)]
    return microseconds_each(count, lambda: subprocess.run(command, env=environment(), check=True))


def time_running(count, *flags):
    with tempfile.TemporaryDirectory() as folder:
        pareto = Pareto(folder, {"PARETO_SPOOL": Path(folder) / "spool"})
        study = pareto.write("cheap.toml", STUDY.format(count=count, program=PROGRAM))
        times = microseconds_each(
            count, lambda: pareto("run", study, "-j", 1, *flags, timeout=None)
        )
        status = pareto.status("cheap")
        assert (status["evaluations"], status["failed"]) == (count, 0)
    return times


def spread(values, digits):
    low, middle, high = min(values), statistics.median(values), max(values)
    return f"{middle:.{digits}f} ({low:.{digits}f}-{high:.{digits}f})"


def main():
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 5000
    rounds = [
        (time_spawning(count), time_running(count), time_running(count, "--max-batch", 1))
        for _ in range(REPEATS)
    ]
    print(f"{count} evaluations, one job; median (range) of {REPEATS} rounds")
    missed = False
    for clock, title in enumerate(("wall time", "CPU time, the server's included")):
        print(title)
        for case, name in enumerate(("bare spawn", "pareto run", "pareto run --max-batch 1")):
            times = [one[case][clock] for one in rounds]
            ratios = [one[case][clock] / one[0][clock] for one in rounds]
            print(f"  {name:26}{spread(times, 0):>20} µs each, ratio {spread(ratios, 2)}")
            missed |= case == 1 and statistics.median(ratios) > TARGET
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
