# shellcheck shell=bash
# ./dev bench clean-machine [COMMAND...]
# Clones the last commit into a bare Debian 12, and runs `./dev demo` and `./dev test` there, or the
# given commands of ./dev, with nothing installed by hand.

source tests/bench/roots.sh

root=$cache/clean-machine
new_root "$root"
git clone --quiet "file://$PWD" "$root/root/paretod"
(($#)) || set -- demo test
for step in "$@"; do
  check "./dev $step on a clean machine" in_root "$root" "cd ~/paretod && ./dev $step"
done
rm -rf --one-file-system "$root"
