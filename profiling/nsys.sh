#!/usr/bin/env bash
# A timeline of the steady steps, with a range for each stage. BACKEND=cpu profiles that one.
set -euo pipefail
# shellcheck source=profiling/common.sh
source "$(dirname "$0")/common.sh"
require nsys "install Nsight Systems from NVIDIA; Debian's package cannot write a report"
profiled "${BACKEND:-cuda}" "$@"
# Only the CUDA back end marks its steady steps, once for each run of a sweep.
range=(--capture-range="${RANGE:-cudaProfilerApi}" --capture-range-end=repeat)
[[ ${RANGE:-} != none && ${BACKEND:-cuda} == cuda && " $* " != *[\ =]cpu\ * ]] || range=()
# A graph replays its kernels without their ranges.
ICOSA_CUDA_GRAPHS=${ICOSA_CUDA_GRAPHS:-0} nsys profile --trace=cuda,cublas,nvtx --cuda-graph-trace=node \
  --stats=true "${range[@]}" --output="$report" "${command[@]}"
