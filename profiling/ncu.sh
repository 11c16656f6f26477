#!/usr/bin/env bash
# All metrics of the first few kernels of the steady steps.
set -euo pipefail
# shellcheck source=profiling/common.sh
source "$(dirname "$0")/common.sh"
require ncu "install NVIDIA Nsight Compute, on Debian and Ubuntu the package nsight-compute"
profiled cuda "$@"
ncu --profile-from-start off --kernel-name 'regex:stream|collide' --launch-count 4 --set full \
  --import-source yes --export "$report" "${command[@]}"
