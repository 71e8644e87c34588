#!/usr/bin/env bash
# One run, which stops at a checkpoint before its time limit and requeues itself.
# Submit it with: cluster/submit.sh run CASE.toml [OPTION]...
#SBATCH --job-name=sutgsf-run
#SBATCH --requeue
#SBATCH --open-mode=append
warned=false
trap 'warned=true' USR1
set -euo pipefail
# shellcheck source=cluster/job.sh
source "${SUTGSF_CLUSTER:?must name the folder of these scripts, as submit.sh does}/job.sh"

run_and_requeue "${all_ranks[@]}" run "$@" --resume
