#!/usr/bin/env bash
# On an emulated processor without AVX, program and library explain themselves.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

command -v qemu-x86_64 >/dev/null || skip "qemu-x86_64 is missing"
[[ -s $build_folder/required_features.inc ]] || skip "this build is portable"
for program in sutgsf pendulum; do
  status=0
  qemu-x86_64 -cpu Nehalem "$build_folder/bin/$program" --version 2>"$scratch/error" || status=$?
  expect "-DSUTGSF_CPU=portable" cat "$scratch/error"
  ((status == 3))
done
