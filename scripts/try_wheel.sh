#!/usr/bin/env bash
# Installs the Python package into a new environment, without CUDA, and runs its example there.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
python3 -m venv environment
CMAKE_ARGS=-DICOSA_CUDA=OFF environment/bin/pip install --quiet --disable-pip-version-check "$root" matplotlib
environment/bin/python "$root/examples/sweep_sets.py"
