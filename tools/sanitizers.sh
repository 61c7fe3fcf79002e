# shellcheck shell=bash
# Sourced by ./dev, from the project's root.

# watched FOLDER COMMAND... fails if a sanitizer reports on any process that the command starts.
# The tests kill servers and workers, so a report would otherwise pass unseen.
watched() {
  local reports=$PWD/$1/sanitizer-reports code=0
  shift
  rm -rf "$reports"
  mkdir "$reports"
  ASAN_OPTIONS=log_path=$reports/address \
    UBSAN_OPTIONS=log_path=$reports/undefined:print_stacktrace=1 \
    TSAN_OPTIONS=log_path=$reports/thread:suppressions=$PWD/tests/tsan/suppressions.txt \
    "$@" || code=$?
  if [[ -n $(ls "$reports") ]]; then
    grep -rh -e SUMMARY -e 'runtime error' "$reports" | sort | uniq -c >&2
    echo "dev: the sanitizers' reports are in $reports" >&2
    code=1
  fi
  return "$code"
}
