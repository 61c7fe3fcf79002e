# shellcheck shell=bash
# Reproduces the papers' results, and prints Markdown tables. An interrupted run resumes.
#   ./dev bench papers [--seeds N] [--jobs N] [borg|msops2|decmo2|age|mo-gomea|modes]...

compile release bench_papers
# Runs are reused only by the very program that made them.
mkdir -p build/bench
build/bin/bench_papers --journal "build/bench/papers-$(digest build/bin/bench_papers).tsv" "$@"
