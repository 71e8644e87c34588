#!/usr/bin/env bash
# A sweep as a job array. Each task does one part on its ranks, and the last to finish leaves the whole table.
# Submit it with: cluster/submit.sh sweep CASE.toml [OPTION]...
#SBATCH --job-name=sutgsf-sweep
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

first=${SLURM_ARRAY_TASK_MIN:-1}
step=${SLURM_ARRAY_TASK_STEP:-1}
parts=$(((${SLURM_ARRAY_TASK_MAX:-1} - first) / step + 1))
part=$(((${SLURM_ARRAY_TASK_ID:-1} - first) / step + 1))
((parts == ${SLURM_ARRAY_TASK_COUNT:-1})) || refuse "The array must be one range, such as --array=1-8."
run_and_requeue "${all_ranks[@]}" sweep "$@" --part "$part/$parts"
