#!/usr/bin/env bash
# Alternates an array of model jobs with `sutgsf analyze`. Each call submits the first cycle that is not done, whose
# analysis calls it again. So the same command also goes on after a failure.
set -euo pipefail
# shellcheck source=cluster/settings.sh
source "$(dirname "${BASH_SOURCE[0]}")/settings.sh"

usage="usage: cycle.sh CASE.toml MEMBERS DIR CYCLES MODEL [WORD]...
MEMBERS is a folder of restart files, *.nc. Each task runs: MODEL [WORD]... INPUT.nc OUTPUT.nc CYCLE"
[[ ${1:-} != --help ]] || { echo "$usage" && exit; }
(($# >= 5)) || refuse "$usage"
case_file=$1 start=$2 folder=$3 cycles=$4
[[ -f $case_file ]] || refuse "$case_file is not a file; $usage"
[[ $cycles =~ ^[1-9][0-9]{0,8}$ ]] || refuse "$cycles is not a number of cycles; $usage"
type -P -- "$5" >/dev/null || refuse "$5 is not a program that may be run; $usage"
command -v sbatch >/dev/null || refuse "sbatch is not on the PATH; this needs a SLURM cluster."

for ((cycle = 1; cycle <= cycles; ++cycle)); do
  [[ -f $folder/$cycle/analysis/summary.json ]] || break
  start=$folder/$cycle/analysis/members
done
((cycle <= cycles)) || { echo "All $cycles cycles are done. The last members are in $start" && exit; }
shopt -s nullglob
members=("$start"/*.nc)
((${#members[@]} >= 2)) || refuse "$start must hold at least two restart files, *.nc"

mkdir -p -- "$folder/$cycle/forecast"
forecast=$(realpath -- "$folder/$cycle/forecast")
if [[ -f $folder/$cycle/job ]]; then
  job=$(<"$folder/$cycle/job")
  [[ -z $(squeue --noheader --jobs="$job" --states=PENDING,RUNNING,SUSPENDED 2>/dev/null) ]] ||
    refuse "Cycle $cycle is under way, up to job $job."
fi
[[ ! -f $start/weights.csv ]] || cp -f -- "$start/weights.csv" "$forecast"

export SUTGSF_CLUSTER SUTGSF_SITE
array=$(sbatch --parsable "${job_options[@]}" "${model_options[@]}" "--array=1-${#members[@]}" \
  "$SUTGSF_CLUSTER/forecast.sbatch" "$start" "$forecast" "$cycle" "${@:5}")
job=$(sbatch --parsable "${job_options[@]}" "${analyze_options[@]}" "--dependency=afterok:${array%%;*}" \
  --kill-on-invalid-dep=yes "$SUTGSF_CLUSTER/analyze.sbatch" "$forecast" "$cycle" "$@")
echo "${job%%;*}" >"$folder/$cycle/job"
echo "Cycle $cycle: the model is job $array, and the analysis job $job."
