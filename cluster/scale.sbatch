#!/usr/bin/env bash
# A scaling study within one allocation, by default on each power of two up to its tasks.
# Submit it with: cluster/submit.sh scale CASE.toml [OPTION]...
#SBATCH --job-name=sutgsf-scale
#SBATCH --requeue
#SBATCH --open-mode=append
warned=false
trap 'warned=true' USR1
set -euo pipefail
# shellcheck source=cluster/job.sh
source "${SUTGSF_CLUSTER:?must name the folder of these scripts, as submit.sh does}/job.sh"

run_and_requeue "$program" scale "$@" --resume -- "${launcher[@]}"
