# shellcheck shell=bash
# ./dev bench simulation [SCHEDULES [FIRST_SEED]]
compile release tests_faults_simulation
PARETO_SCHEDULES=${1:-100000} PARETO_FIRST_SEED=${2:-1} \
  build/tests/bin/tests_faults_simulation --gtest_brief=1 --gtest_filter=Simulation.KeepsThePromises
