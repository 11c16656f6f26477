# shellcheck shell=bash
# Sourced by the recipes. Their arguments are an icosa command; the default is a short benchmark.
icosa=${ICOSA:-$(dirname "$0")/../build/icosa}

require() {
  command -v "$1" >/dev/null && return
  echo "$1 is missing: $2" >&2
  exit 1
}

# profiled BACKEND [ARGUMENTS...] sets `command`, and `report` to a name that no earlier one has.
# shellcheck disable=SC2034
profiled() {
  require "$icosa" "run make build"
  local backend=$1
  shift
  (($#)) || set -- bench --backend "$backend" --sets D3Q45 --precision single --repeats 1 --steps 20
  command=("$icosa" "$@")
  mkdir -p results
  report=results/$(basename "$0" .sh)-$(date +%Y%m%d-%H%M%S)
}
