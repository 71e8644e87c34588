#!/usr/bin/env bash
# One run, which stops at a checkpoint before its time limit and requeues itself.
# Submit it with: cluster/submit.sh run CASE.toml [OPTION]...
#SBATCH --job-name=sutgsf-run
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

run_and_requeue "${all_ranks[@]}" run "$@" --resume
