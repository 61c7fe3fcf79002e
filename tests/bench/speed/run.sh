# shellcheck shell=bash
# The service beside its floors and peers: ./dev bench speed [GROUP...]. See docs/speed.md.

compile release pareto paretod bench_load bench_sqlite
install_python_tools
install_python_tools tests/bench/speed/requirements.txt

(($#)) || set -- floors services history crowd uneven neighbours kernels worker
missed=0
for group in "$@"; do
  if [[ -e tests/bench/$group/run.sh ]]; then
    ./dev bench "$group" || missed=1
  else
    PYTHONPATH=tests/support .venv/bin/python tests/bench/speed/speed.py "$group" || missed=1
  fi
done
exit "$missed"
