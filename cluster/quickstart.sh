#!/usr/bin/env bash
# Installs what is missing, builds, and runs a twin experiment and the Nile series on two MPI ranks.
set -euo pipefail
# shellcheck source=cluster/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
cd "$project"

install_packages build
build build
use_local_mpi

# Each call has a folder of its own, so that it never replaces an earlier result.
results=$(mktemp -d build/quickstart-XXXX)
chmod a+rx "$results"
show() {
  printf '\n$ %s\n' "$*"
  "$@"
}
show mpirun -n 2 build/bin/sutgsf run apps/examples/lorenz96-dense.toml -o "$results/twin" --set filter.components=2
show mpirun -n 2 build/bin/sutgsf run apps/examples/nile.toml -o "$results/nile"
show build/bin/sutgsf plot "$results/nile" || true  # a cluster may lack matplotlib, and the message says so
printf '\nThe program is build/bin/sutgsf. Try it with --help, or copy a case from apps/examples/.\n'
