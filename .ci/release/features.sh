#!/usr/bin/env bash
# Each Cargo feature of pie-reasoner builds alone, and so does none, without a warning.
set -euo pipefail

features=$(cargo metadata --no-deps --format-version 1 | "$VENV/bin/python" -c '
import json, sys
[root] = (p for p in json.load(sys.stdin)["packages"] if p["name"] == "pie-reasoner")
print(*(name for name in root["features"] if name != "default"))')

for feature in "" $features; do
  echo "features: ${feature:-none}"
  cargo clippy --locked --quiet --package pie-reasoner --no-default-features --features "$feature" -- -D warnings
done
