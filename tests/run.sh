#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest, such as -R kalman.
# With --sanitize first, it builds the sanitizer preset instead.
set -euo pipefail
# shellcheck source=cluster/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../cluster/setup.sh"
cd "$project"

roles=(build test)
# Debian's commands would hide a site's own.
if ! command -v sbatch >/dev/null || [[ ${CI:-} == true ]]; then roles+=(slurm); fi
install_packages "${roles[@]}"
folder=build
options=(-DSUTGSF_BUILD_TESTS=ON)
if [[ ${1:-} == --sanitize ]]; then
  shift
  folder="build-sanitize"
  options=(--preset sanitize)
fi
[[ ${CI:-} != true ]] || options+=(-DSUTGSF_WERROR=ON)
build "$folder" "${options[@]}"
on_loopback ctest --test-dir "$folder" --parallel "$(build_jobs)" --output-on-failure --no-tests=error "$@"
