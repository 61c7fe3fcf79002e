# shellcheck shell=bash
# Installs what is missing. Sourced by ./dev, from the project's root.

install_packages() {
  local package missing=() sudo=()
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
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# install_package_list build|test
install_package_list() {
  local packages
  mapfile -t packages <"tools/packages-$1.txt"
  install_packages "${packages[@]}"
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
