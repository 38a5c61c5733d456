# Sourced by the suites that need Node.js: puts these scripts and their packages in $NODE_SUITES.
NODE_SUITES=target/server-suites
mkdir -p "$NODE_SUITES"
cp .ci/server/*.js .ci/server/package.json "$NODE_SUITES"
if ! cmp -s .ci/server/package-lock.json "$NODE_SUITES/installed.json"; then
  cp .ci/server/package-lock.json "$NODE_SUITES"
  (cd "$NODE_SUITES" && npm ci --ignore-scripts --no-audit --no-fund && cp package-lock.json installed.json)
fi
