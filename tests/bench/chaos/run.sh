# shellcheck shell=bash
# ./dev bench chaos [--evaluators N] [--kills N] [--budget N] [--seconds S] [--seed N]
install_python_tools
compile release pareto paretod
.venv/bin/python tests/bench/chaos/chaos.py "$@"
