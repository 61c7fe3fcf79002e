# shellcheck shell=bash
# The in-process half of the speed benchmark, by CPU time: ./dev bench kernels

install_packages libpagmo-dev
install_package_list build
install_python_tools tests/bench/kernels/hypervolume/requirements.txt
# Configuring again finds the peer, if it has only now been installed.
cmake --preset release --log-level=WARNING >/dev/null
compile release bench_engines bench_hypervolume

missed=0
build/bin/bench_engines || missed=1
.venv/bin/python tests/bench/kernels/hypervolume/compare.py build/bin/bench_hypervolume || missed=1
exit "$missed"
