# shellcheck shell=bash
# Installs what is missing. Sourced by ./dev, from the project's root.

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

install_packages() {
  local package missing=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ! command -v apt-get >/dev/null; then
    echo "dev: no apt-get here, so make sure that you have these Debian packages' equivalents:" \
      "${missing[*]}" >&2
    return 0
  fi
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get -o DPkg::Lock::Timeout=600 install -y -qq --no-install-recommends "${missing[@]}"
}

# install_package_list build|test|package
install_package_list() {
  local packages
  mapfile -t packages <"tools/packages-$1.txt"
  install_packages "${packages[@]}"
}

# unpack_program PACKAGE PROGRAM takes one program from a Debian package into .venv/bin. Installing
# the whole package would start a service, or replace the developer's own copy of the program.
unpack_program() {
  local package=$1 program=$2 folder
  [[ -x .venv/bin/$program ]] && return
  folder=$(mktemp -d)
  chmod a+rwx "$folder" # apt downloads as a user of its own
  [[ $(apt-cache policy "$package") == *Candidate* ]] || as_root apt-get update -qq
  (cd "$folder" && apt-get download -qq "$package")
  dpkg-deb --fsys-tarfile "$folder"/*.deb | tar -x -C "$folder" "./usr/bin/$program"
  mv "$folder/usr/bin/$program" .venv/bin/
  rm -r "$folder"
}

digest() { sha256sum "$1" | cut -c1-16; }

# install_python_tools [REQUIREMENTS], into .venv
install_python_tools() {
  local requirements=${1:-tools/requirements.txt} stamp
  stamp=.venv/installed-$(digest "$requirements")
  [[ -e $stamp ]] && return
  install_packages python3-venv
  [[ -x .venv/bin/pip ]] || /usr/bin/python3 -m venv .venv
  .venv/bin/pip install --quiet --disable-pip-version-check -r "$requirements"
  touch "$stamp"
}

# Node from another source than Debian has npm inside, and conflicts with Debian's package of it.
install_npm() { command -v npm >/dev/null || install_packages npm; }

install_node_tools() {
  local stamp
  stamp=node_modules/.installed-$(digest package-lock.json)
  [[ -e $stamp ]] && return
  install_npm
  npm ci --silent
  touch "$stamp"
}
