# shellcheck shell=bash
# ./dev bench package [deb] [python]
# Installs what `./dev package` makes as a new user would, and uses it.

source tests/bench/roots.sh

apt_install='DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends >/dev/null'

check_debs() {
  local root=$cache/package-root version
  version=$(dpkg-deb --field build/packages/paretod_*.deb Version)
  new_root "$root"
  cp build/packages/*.deb "$root/tmp"
  check "the .deb installs with its own dependencies" in_root "$root" \
    "apt-get update -qq && $apt_install /tmp/paretod_*.deb"
  check "the programs and the wheel are of its version, $version" in_root "$root" "
    pareto --version | grep -w $version
    paretod --version | grep -w $version
    [[ $(echo build/packages/*.whl) == */paretod-$version-* ]]"

  check "an ordinary user optimises the bracket" in_root "$root" "
    $apt_install calculix-ccx python3
    useradd --create-home user
    su - user -c '
      cp -r /usr/share/paretod/examples/bracket . && cd bracket &&
      sed -i \"s/^evaluations = .*/evaluations = 8/\" bracket.toml &&
      pareto run bracket.toml --jobs 1 &&
      test \$(pareto history bracket --format csv | grep -cE \",(ok|infeasible),\") = 8'"

  check "the manual pages render" in_root "$root" "
    $apt_install groff-base
    for page in /usr/share/man/man1/pareto{,d}.1.gz; do
      zcat \$page | groff -man -k -ww -Tutf8 -P-cbou 2>/tmp/warnings | grep -c tls
      diff /dev/null /tmp/warnings
    done"
  check "systemd takes the unit, and rates its exposure at 2.0 of 10 or less" in_root "$root" "
    $apt_install systemd
    systemd-analyze verify --man=no paretod.service 2>&1 | diff /dev/null -
    systemd-analyze security --offline=true --threshold=20 paretod.service | tail -1"

  PYTHONPATH=tests/support .venv/bin/python -c '
import pathlib, samples, sys
samples.write_samples("cpp.md", ["cmake", "cpp"], pathlib.Path(sys.argv[1]))' "$root/srv"
  check "a C++ project builds with libparetod-dev" in_root "$root" "
    $apt_install /tmp/libparetod-dev_*.deb cmake g++ make
    cd /srv && cmake . >/dev/null && make >/dev/null && ./in_process | wc -l"
  rm -rf --one-file-system "$root"
}

# check_python REQUIREMENT
check_python() {
  local folder
  folder=$(mktemp -d)
  /usr/bin/python3 -m venv "$folder"
  cp tests/bench/package/with_pymoo.py "$folder"
  check "pip installs $1" "$folder/bin/pip" install --quiet --no-compile "$1" pymoo
  check "it optimises a pymoo problem through the server" \
    env -C "$folder" PATH="$PWD/build/bin:$PATH" "$folder/bin/python" with_pymoo.py
  rm -r "$folder"
}

run_package
(($#)) || set -- deb python
if [[ " $* " == *" deb "* ]]; then check_debs; fi
if [[ " $* " == *" python "* ]]; then
  check_python "$(realpath build/packages/*.whl)"
  check_python "git+file://$PWD#subdirectory=client/python"
fi
