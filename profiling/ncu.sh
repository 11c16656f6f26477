#!/usr/bin/env bash
# All metrics of one launch of each kernel of the steady steps.
set -euo pipefail
# shellcheck source=profiling/common.sh
source "$(dirname "$0")/common.sh"
require ncu "install NVIDIA Nsight Compute, on Debian and Ubuntu the package nsight-compute"
profiled cuda "$@"
explain() {
  grep -q ERR_NVGPUCTRPERM "$report.log" || return 0
  echo "ERR_NVGPUCTRPERM: the driver keeps its counters for root. Run this with sudo, or load" \
    "the module nvidia with NVreg_RestrictProfilingToAdminUsers=0." >&2
}
trap explain EXIT
ICOSA_CUDA_GRAPHS=0 ncu --profile-from-start off --kernel-name 'regex:stream|collide|limit|fill' \
  --filter-mode per-launch-config --launch-count 1 \
  --set full --import-source yes --export "$report" "${command[@]}" | tee "$report.log"
