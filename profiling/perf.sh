#!/usr/bin/env bash
# Where the CPU back end spends its time.
set -euo pipefail
# shellcheck source=profiling/common.sh
source "$(dirname "$0")/common.sh"
require perf "install linux-perf on Debian, or linux-tools-generic on Ubuntu"
profiled cpu "$@"
perf record --output "$report.data" "${command[@]}"
perf report --input "$report.data" --stdio --percent-limit 1
