#!/usr/bin/env bash
# A scaling study within one allocation, by default on each power of two up to its tasks.
# Submit it with: cluster/submit.sh scale CASE.toml [OPTION]...
#SBATCH --job-name=sutgsf-scale
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
warned=false
trap 'warned=true' USR1
set -euo pipefail
# SLURM runs a copy of this file, and knows where the original is.
: "${SUTGSF_CLUSTER:=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/\w*\.sbatch.*|\1|p' | sort -u)}"
# shellcheck source=cluster/job.sh
source "$SUTGSF_CLUSTER/job.sh"

run_and_requeue "$program" scale "$@" --resume -- "${launcher[@]}"
