#!/usr/bin/env bash
# One member's forecast, as a task of the array that cycle.sh submits: FROM TO CYCLE MODEL [WORD]...
#SBATCH --job-name=sutgsf-forecast
set -euo pipefail
# shellcheck source=cluster/job.sh
source "$SUTGSF_CLUSTER/job.sh"

members=("$1"/*.nc)
input=${members[SLURM_ARRAY_TASK_ID - 1]}
output=$2/${input##*/}
[[ ! -f $output ]] || exit 0
# Under another name until it is whole, so that a killed task leaves nothing to analyse.
rm -f -- "$output.partial"
"${@:4}" "$input" "$output.partial" "$3"
mv -- "$output.partial" "$output"
