#!/usr/bin/env bash
# The workbench in headless Chromium. Screenshots are left in target/server-suites.
set -euo pipefail
if [ -z "${CHROMIUM:-}" ] && ! command -v chromium >/dev/null; then
  [ "$(id -u)" = 0 ] || { echo "install Chromium, or set CHROMIUM to its path" >&2; exit 1; }
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium fonts-dejavu-core >/dev/null
fi
source .ci/server/prepare.sh
CHROMIUM=${CHROMIUM:-$(command -v chromium)} node "$NODE_SUITES/workbench.js"
