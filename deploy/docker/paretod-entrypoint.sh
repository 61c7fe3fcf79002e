#!/bin/sh
# Starts paretod as process 1. Unless told how to secure it, it makes tokens and a certificate in
# the volume at the first start, for the names in CERTIFICATE_HOSTS (separated by commas).
set -eu

configured=${PARETOD_TLS_CERT:-}${PARETOD_INSECURE:-}
for argument in "$@"; do
  case $argument in
    --tls-cert* | --insecure | --help | -h | --version) configured=yes ;;
  esac
done

if [ -z "$configured" ]; then
  folder=/data/credentials
  pareto credentials "$folder" --host "${CERTIFICATE_HOSTS:-localhost}"
  export PARETOD_TLS_CERT="$folder/server.crt" PARETOD_TLS_KEY="$folder/server.key"
  export PARETOD_HTTP_NAME="${PARETOD_HTTP_NAME:-${CERTIFICATE_HOSTS:-localhost}}"
  tokens=${PARETOD_ADMINISTRATOR_TOKEN:-}${PARETOD_EVALUATOR_TOKEN:-}${PARETOD_READER_TOKEN:-}
  [ -n "$tokens" ] || export PARETOD_TOKEN_FILE="${PARETOD_TOKEN_FILE:-$folder/tokens}"
fi

exec paretod "$@"
