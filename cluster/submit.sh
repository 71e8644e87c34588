#!/usr/bin/env bash
# Submits a job with the site's settings.
set -euo pipefail
# shellcheck source=cluster/settings.sh
source "$(dirname "${BASH_SOURCE[0]}")/settings.sh"

usage="usage: submit.sh [--SBATCH-OPTION=VALUE]... run|sweep|scale CASE.toml [-o DIR] [--set KEY=VALUE]..."
own_options=()
while [[ ${1:-} == --* ]]; do
  [[ $1 != --help ]] || { echo "$usage" && exit; }
  own_options+=("$1")
  shift
done
case ${1:-} in
  run) kind_options=("${run_options[@]}") ;;
  sweep) kind_options=("${sweep_options[@]}") ;;
  scale) kind_options=("${scale_options[@]}") ;;
  *) refuse "$usage" ;;
esac
kind=$1
shift

# What is wrong should show now, and not after hours in the queue.
[[ -f ${1:-} ]] || refuse "${1:-The case} is not a file; $usage"
for word in "$@"; do
  [[ $word != --overwrite ]] || refuse "--overwrite would start again at each requeue; remove the old folder instead."
done
command -v sbatch >/dev/null || refuse "sbatch is not on the PATH; this needs a SLURM cluster."

# A default number of tasks would overrule a size that is given by nodes.
if printf '%s\n' "${job_options[@]}" "${own_options[@]}" | grep -Eq -- '^(-N|--nodes=|--ntasks-per-)'; then
  for k in "${!kind_options[@]}"; do
    [[ ${kind_options[k]} != --ntasks=* ]] || unset 'kind_options[k]'
  done
fi

export SUTGSF_CLUSTER SUTGSF_SITE
exec sbatch "--signal=B:USR1@$warning_seconds" "${job_options[@]}" "${kind_options[@]}" "${own_options[@]}" \
  "$SUTGSF_CLUSTER/$kind.sbatch" "$@"
