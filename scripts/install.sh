#!/usr/bin/env bash
# install.sh build|python|lint|package: installs what that task lacks, and says so.
set -euo pipefail
cd "$(dirname "$0")/.."

install_packages() {
  if [[ -n ${CONDA_PREFIX:-} && -e $CONDA_PREFIX/include/lapacke.h && -e $CONDA_PREFIX/include/lua.h ]]; then
    echo "Taking the libraries of the environment $CONDA_PREFIX, and installing nothing."
    return
  fi
  if ! command -v dpkg-query >/dev/null; then
    echo "Not Debian or Ubuntu: assuming that the equivalents of these are installed: $*"
    return
  fi
  local missing=() package as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing with apt-get: ${missing[*]}"
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

case ${1:-} in
build)
  install_packages gcc g++ cmake pkg-config liblua5.4-dev libhdf5-dev liblapacke-dev \
    libcairo2-dev libglib2.0-dev libicu-dev fonts-dejavu-core gmsh check libopenmpi-dev openmpi-bin
  ;;
python)
  # The tests build a locale with decimal commas, and the Debian package.
  install_packages python3 python3-venv locales dpkg-dev file
  if ! cmp -s tests/requirements.txt .venv/requirements.txt; then
    echo "Installing into .venv: $(xargs <tests/requirements.txt)"
    python3 -m venv .venv
    .venv/bin/pip install --quiet --disable-pip-version-check -r tests/requirements.txt
    cp tests/requirements.txt .venv/
  fi
  ;;
lint) install_packages clang-format clang-tidy libomp-dev shellcheck ;;
package) install_packages dpkg-dev file ;;
*)
  echo "usage: $0 build|python|lint|package" >&2
  exit 2
  ;;
esac
