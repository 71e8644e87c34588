#!/usr/bin/env bash
# Runs the tests with conda-forge's current compilers and libraries, against the headers of glibc 2.28:
# GCC with MPICH, and Clang with Open MPI 5. Then it tries quickstart.sh --prefix.
# Name gcc-mpich, clang-openmpi or prefix for one alone. It needs no root.
set -euo pipefail
# shellcheck source=cluster/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../cluster/setup.sh"
cd "$project"

test_with() (
  name=$1 folder=$project/build-toolchains/$1
  mapfile -t packages < <(packages_for conda build test)
  case $name in
    gcc-mpich) packages+=(mpich) ;;
    clang-openmpi) packages+=('openmpi>=5' clangxx llvm-openmp) ;;
    prefix) exec tests/packaging/prefix.sh "$folder" ;;
    *) echo "usage: toolchains.sh [gcc-mpich] [clang-openmpi] [prefix]" >&2 && exit 2 ;;
  esac
  make_environment "$folder/environment" "${packages[@]}" sysroot_linux-64=2.28
  [[ $name != clang-* ]] || export CC=clang CXX=clang++
  build "$folder/build" -DSUTGSF_BUILD_TESTS=ON -DSUTGSF_BUILD_PYTHON=ON -DSUTGSF_WERROR=ON
  # These are about Debian's packages, or build it all again.
  on_loopback ctest --test-dir "$folder/build" --parallel "$(build_jobs)" --output-on-failure --no-tests=error \
    --exclude-regex '^packaging|^cluster.(slurm|hosts)'
)

(($#)) || set -- gcc-mpich clang-openmpi prefix
for name in "$@"; do test_with "$name"; done
