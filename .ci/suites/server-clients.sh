#!/usr/bin/env bash
# The clients that GraphDB's users have, against a real server.
set -euo pipefail
"$VENV/bin/python" -B .ci/server/clients.py
source .ci/server/prepare.sh
node "$NODE_SUITES/graphdb.js"
