#!/usr/bin/env bash
# lint.sh BUILD: checks the format, and runs the linters and type checkers.
set -euo pipefail
cd "$(dirname "$0")/.."
build=$1

find include src kernels tests \( -name '*.[ch]' -o -name '*.cu' -o -name '*.cuh' \) -print0 |
  xargs -0 clang-format --dry-run --Werror
shellcheck scripts/*.sh profiling/*.sh .ci/run
.venv/bin/ruff check --quiet .
.venv/bin/ruff format --quiet --check .
.venv/bin/mypy
.venv/bin/python scripts/check_structure.py "$build"
.venv/bin/python scripts/check_sources.py "$build"
echo "lint: clean"
