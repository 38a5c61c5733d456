#!/usr/bin/env bash
# A minute of readers and a writer on loopback.
set -euo pipefail
"$VENV/bin/python" -B .ci/server/load.py
