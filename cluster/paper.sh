#!/usr/bin/env bash
# Runs the experiments of the paper's section 7 on this machine's cores, draws its figures, and judges its claims.
# Run it again to go on after a break. --quick takes a few short runs, only to show that all of it works.
set -euo pipefail
# shellcheck source=cluster/settings.sh
source "$(dirname "${BASH_SOURCE[0]}")/settings.sh"

quick=false
[[ ${1:-} != --quick ]] || { quick=true && shift; }
[[ $# == 1 && $1 != -* ]] || refuse "usage: paper.sh [--quick] DIR"
folder=$1
find_program
cases=$SUTGSF_CLUSTER/../apps/examples/paper
[[ -d $cases ]] || cases=$SUTGSF_CLUSTER/../examples/paper
parts=${SUTGSF_JOBS:-$(nproc)}
export OPENBLAS_NUM_THREADS=1

quick_settings() {
  case $1 in
    inflation) echo 'sweep.grid={filter.inflation=[0, 3, 6], filter.taper_length=[10, 200, 390]}' ;;
    first | second) echo 'sweep.grid={filter.components=[1, 3, 11], filter.complement=[0.05, 0.95]}' ;;
    *) echo 'sweep.grid."filter.components"=[1, 3]' ;;
  esac
  [[ $1 == inflation ]] || echo sweep.repetitions=2
  echo twin.cycles=21
}

# Jobs in the background do not see a Ctrl-C.
jobs=()
trap 'kill -USR1 "${jobs[@]}" 2>/dev/null || true; wait; exit 75' INT TERM USR1
mkdir -p "$folder"
for name in inflation first second first-square-root second-square-root second-analyses; do
  sweep=("$program" sweep "$cases/$name.toml" -o "$folder/$name")
  if $quick; then
    while IFS= read -r setting; do sweep+=(--set "$setting"); done < <(quick_settings "$name")
  fi
  echo "$name.toml, with its progress in $folder/$name.log"
  jobs=()
  for ((part = 1; part <= parts; ++part)); do
    "${sweep[@]}" --part "$part/$parts" >>"$folder/$name.log" &
    jobs+=($!)
  done
  status=0
  for job in "${jobs[@]}"; do wait "$job" || status=$?; done
  ((status == 0)) || exit "$status"
done
"$program" plot "$folder"
