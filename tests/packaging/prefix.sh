#!/usr/bin/env bash
# Everything from conda-forge, with its current GCC and MPICH: the program and the module run on two ranks.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

timeout 120 micromamba search --override-channels --channel conda-forge mpich &>/dev/null ||
  skip "micromamba is missing, or cannot reach conda-forge"
cd "$scratch"
# Without optimization it builds in half the time.
CMAKE_BUILD_TYPE=None expect "-640.989" "$source_folder/cluster/quickstart.sh" --prefix own --mpi mpich
expect MPICH grep -F '"mpi"' own/var/*/quickstart-*/nile/summary.json
PYTHONPATH='' expect "F = 8.0, on 2 ranks" own/bin/mpirun -n 2 own/bin/python own/share/sutgsf/examples/python/ranks.py
