# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# Needs no engine and no registry: the base is a bare Debian 12, and containers are chroots that
# share a network namespace of their own.

install_packages buildah iproute2
network=paretod-check-$$
ip netns add "$network"
ip -netns "$network" link set lo up
buildah=(buildah --root "$cache/images" --runroot "$cache/images-run" --storage-driver vfs)

build_base() {
  local container
  "${buildah[@]}" inspect --type image paretod-base >/dev/null 2>&1 && return
  container=$("${buildah[@]}" from scratch)
  new_root "$("${buildah[@]}" mount "$container")"
  "${buildah[@]}" commit --quiet --rm "$container" paretod-base
}

# build_target TARGET OPTION...
build_target() {
  "${buildah[@]}" bud --isolation chroot --pull-never --format docker --target "$1" \
    --tag "paretod-$1" --build-arg BASE=localhost/paretod-base "${@:2}" .
}

# Cached layers would each be a whole copy here, so the stage that both targets share is built once
# and then stands in for itself.
build_images() {
  local target
  install_packages ccache
  build_base
  build_target runtime --build-arg CMAKE_BUILD_PARALLEL_LEVEL --build-arg CCACHE_DIR=/mnt \
    --volume "$(ccache --get-config cache_dir):/mnt"
  for target in server worker; do
    build_target "$target" --build-context runtime=container-image://localhost/paretod-runtime
  done
}

# run_in CONTAINER VOLUME COMMAND...
run_in() {
  nsenter "--net=/run/netns/$network" "${buildah[@]}" run --isolation chroot --volume "$2" "$1" -- \
    "${@:3}"
}

# run_entrypoint CONTAINER VOLUME ARGUMENT..., since `buildah run` ignores it.
run_entrypoint() {
  local entrypoint
  read -ra entrypoint <<<"$("${buildah[@]}" inspect \
    --format '{{range .Docker.Config.Entrypoint}}{{.}} {{end}}' "$1")"
  run_in "$1" "$2" "${entrypoint[@]}" "${@:3}"
}

start_server() {
  server=$("${buildah[@]}" from --pull-never paretod-server)
  # Or the anonymous volume that the image declares may hide ours.
  "${buildah[@]}" config --volume /data- "$server"
  run_entrypoint "$server" "$volume:/data" &
  server_job=$!
}

in_server() { run_in "$server" "$volume:/data" "$@"; }

stop_server() {
  local pid
  for pid in $(ip netns pids "$network"); do
    if [[ $(<"/proc/$pid/comm") == paretod ]]; then kill -TERM "$pid"; fi
  done
  wait "$server_job"
}

run_worker() {
  run_entrypoint "$("${buildah[@]}" from --pull-never paretod-worker)" \
    "$volume/credentials:/data/credentials:ro" "$@"
}

clean_up() {
  ip netns pids "$network" | xargs --no-run-if-empty kill -KILL || true
  ip netns delete "$network"
  "${buildah[@]}" rm --all >/dev/null
}
