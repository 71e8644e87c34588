#!/usr/bin/env bash
# Where nothing can be installed, as on a login node, the set-up names what is missing.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

mkdir "$scratch/bin"
for tool in awk cat dirname; do ln -s "$(command -v "$tool")" "$scratch/bin/$tool"; done
status=0
PATH="$scratch/bin" "$BASH" "$source_folder/cluster/quickstart.sh" 2>"$scratch/error" || status=$?
((status != 0))
for text in "cannot be installed" libboost-mpi-dev docs/cluster.md --prefix "cmake is missing"; do
  expect "$text" cat "$scratch/error"
done

mkdir "$scratch/taken" && touch "$scratch/taken/file"
ln -s "$(command -v realpath)" "$scratch/bin/realpath"
refuses() {
  local text=$1 status=0
  shift
  "$BASH" "$source_folder/cluster/quickstart.sh" "$@" 2>"$scratch/error" || status=$?
  ((status == 2))
  expect "$text" cat "$scratch/error"
}
refuses usage --mpi mpich
refuses usage --prefix "$scratch/new" --mpi other
PATH="$scratch/bin" MAMBA_EXE='' CONDA_EXE='' refuses micromamba --prefix "$scratch/new"
ln -s "$(type -P false)" "$scratch/bin/micromamba"
PATH="$scratch/bin:$PATH" refuses "no conda environment" --prefix="$scratch/taken"
