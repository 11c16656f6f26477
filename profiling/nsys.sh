#!/usr/bin/env bash
# A timeline of the steady steps. RANGE=none takes in the set-up too.
set -euo pipefail
# shellcheck source=profiling/common.sh
source "$(dirname "$0")/common.sh"
require nsys "install NVIDIA Nsight Systems, on Debian and Ubuntu the package nsight-systems"
profiled cuda "$@"
nsys profile --trace=cuda,cublas,nvtx --cuda-graph-trace=node --stats=true \
  --capture-range="${RANGE:-cudaProfilerApi}" --output="$report" "${command[@]}"
