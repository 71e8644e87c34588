#!/usr/bin/env bash
# Sourced by each packaging test, whose one argument is the build folder.
set -euo pipefail

source_folder=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build_folder=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export source_folder build_folder

skip() {
  echo "Skipped: $1"
  exit 77
}

# expect TEXT COMMAND...: the command succeeds and prints the text.
expect() {
  local text=$1 output
  shift
  output=$("$@")
  [[ $output == *"$text"* ]] && return 0
  printf 'Expected "%s" from %s, but got:\n%s\n' "$text" "$*" "$output"
  return 1
}

# make_repository PATH...: of these parts of the working tree, so that a test sees changes that are not committed yet.
make_repository() {
  mkdir "$scratch/repository"
  (cd "$source_folder" && cp -r "$@" "$scratch/repository")
  git -C "$scratch/repository" init --quiet --initial-branch main
  git -C "$scratch/repository" add .
  git -C "$scratch/repository" -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit --quiet --message test
}

# Builds apps/examples/library as a project of its own with the given CMake options, and runs both programs.
build_and_run_outside_project() {
  local folder
  folder=$(mktemp -d "$scratch/outside-XXXX")
  cmake -S "$source_folder/apps/examples/library" -B "$folder" "$@" >/dev/null
  cmake --build "$folder" --parallel 2 >/dev/null
  expect "t = 0.5: angle 0.06 +- 0.01" "$folder/pendulum"
  expect "$(mpirun -n 1 "$folder/ranks")" mpirun -n 3 "$folder/ranks"
}
