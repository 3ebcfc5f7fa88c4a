#!/usr/bin/env bash
# try_install.sh PYTHON...: with each Python, install the last commit into a new environment with the newest
# dependencies, first from a git URL and then from a wheel. Plan with each, outside the checkout:
# the sample part in the shop cell, or whatever PLAN_FLAGS says.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
url=git+$("$1" -c 'import pathlib, sys; print(pathlib.Path(sys.argv[1]).as_uri())' "$checkout")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

unset PYTHONPATH
read -ra flags <<<"${PLAN_FLAGS:---preset shop}"
plan() { venv/bin/depowder plan demo/impeller.stl --out plan "${flags[@]}"; }

"$1" -m pip wheel --quiet --no-deps --wheel-dir "$scratch" "$url"
for python in "$@"; do
  "$python" --version
  "$python" -m venv --clear "$scratch/venv"
  (
    cd "$scratch"
    venv/bin/pip install --quiet --no-compile "$url"
    export DEPOWDER_CACHE=$scratch/cache
    venv/bin/depowder demo --out demo
    plan
    venv/bin/pip install --quiet --no-deps --force-reinstall ./depowder-*.whl
    plan
  )
done
