# shellcheck shell=bash
# The in-process half of the speed benchmark, by CPU time: ./dev bench kernels

install_packages libpagmo-dev
install_package_list build
# Configuring again finds the peer, if it has only now been installed.
cmake --preset release --log-level=WARNING >/dev/null
compile release bench_engines

missed=0
build/bin/bench_engines || missed=1
exit "$missed"
