#!/usr/bin/env bash
# Where nothing can be installed, as on a login node, the set-up names what is missing.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

mkdir "$scratch/bin"
for tool in awk cat dirname; do ln -s "$(command -v "$tool")" "$scratch/bin/$tool"; done
status=0
PATH="$scratch/bin" "$BASH" "$source_folder/cluster/quickstart.sh" 2>"$scratch/error" || status=$?
((status != 0))
for text in "cannot be installed" libboost-mpi-dev docs/cluster.md "cmake is missing"; do
  expect "$text" cat "$scratch/error"
done
