# shellcheck shell=bash
# A worker's cost for each json evaluation, beside a bare spawn: ./dev bench worker [EVALUATIONS]

compile release pareto paretod bench_spawn
PYTHONPATH=tests/support python3 -B tests/bench/worker/overhead.py "$@"
