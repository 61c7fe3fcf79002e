#!/bin/sh
# Succeeds if the server in this container answers a call. It goes through the socket that every
# server opens for its own user, and so works whatever the address, tokens and certificates are.
set -eu

for socket in "/tmp/paretod-$(id -u)"/*.sock; do
  [ -S "$socket" ] && env -i PATH="$PATH" pareto ping --server "unix:$socket" && exit 0
done
exit 1
