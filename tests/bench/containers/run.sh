# shellcheck shell=bash
# ./dev bench containers [docker|buildah]
# Builds the Dockerfile, has the worker image evaluate the bracket for the server image, and
# replaces the server on the same volume. The default is Docker where its engine answers.

source tests/bench/roots.sh

engine=${1:-$(docker info >/dev/null 2>&1 && echo docker || echo buildah)}
volume=$(mktemp -d)
chown 10001:10001 "$volume"
# Each engine has: build_images, start_server, in_server, stop_server, run_worker and clean_up.
# shellcheck source=/dev/null
source "tests/bench/containers/$engine.sh"
trap 'clean_up; rm -r "$volume"' EXIT

# connection ROLE
connection() {
  echo --server localhost:7464 --tls-ca /data/credentials/server.crt \
    --token-file "/data/credentials/$1.token"
}
read -ra as_administrator <<<"$(connection administrator)"
read -ra as_evaluator <<<"$(connection evaluator)"

administer() { in_server pareto "$@" "${as_administrator[@]}"; }
fails() { ! "$@"; }

healthy() {
  for _ in {1..60}; do
    in_server paretod-health.sh 2>/dev/null && return
    sleep 1
  done
  return 1
}

build_images
start_server
check "the server passes its health check" healthy
check "it does not run as root" test "$(stat -c %u "$volume/paretod.db")" = 10001
check "it refuses a caller without a token" fails in_server \
  pareto ping --server localhost:7464 --tls-ca /data/credentials/server.crt
check "its image has no build tools" fails in_server \
  sh -c 'command -v cc || command -v cmake || command -v make || command -v npm'

administer create /usr/share/paretod/examples/bracket/bracket.toml
administer extend bracket --evaluations 8 --time 1h
check "the worker finishes the session" run_worker work bracket/bracket.toml "${as_evaluator[@]}"
history=$(administer history bracket --format csv)
check "CalculiX gave 8 results" test "$(grep -cE ',(ok|infeasible),' <<<"$history")" = 8

check "SIGTERM ends the server with exit code 0" stop_server
check "it leaves one file" fails test -e "$volume/paretod.db-wal"
start_server
check "a new container on the same volume is healthy" healthy
check "its history is the same" test "$(administer history bracket --format csv)" = "$history"
stop_server
