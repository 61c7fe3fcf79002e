# shellcheck shell=bash disable=SC2154 # run.sh sets the variables

name=paretod-check-$$

build_images() {
  docker build --target server --tag "$name-server" .
  docker build --target worker --tag "$name-worker" .
}

start_server() {
  docker run --detach --name "$name" --network none --volume "$volume:/data" "$name-server"
}

in_server() { docker exec "$name" "$@"; }

stop_server() {
  local code
  docker stop "$name"
  code=$(docker wait "$name")
  docker rm "$name"
  return "$code"
}

run_worker() {
  docker run --rm --network "container:$name" --volume "$volume/credentials:/data/credentials:ro" \
    "$name-worker" "$@"
}

clean_up() {
  docker rm --force "$name"
  docker rmi "$name-server" "$name-worker"
} >/dev/null 2>&1
