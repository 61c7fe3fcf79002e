# shellcheck shell=bash
# What an open dashboard costs a busy server with a long history: ./dev bench dashboard [--help]

install_python_tools
compile release pareto paretod
PYTHONPATH=client/python:tests/support .venv/bin/python tests/bench/dashboard/cost.py "$@"
