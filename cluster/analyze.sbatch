#!/usr/bin/env bash
# One cycle's analysis, which then submits the next cycle: FORECAST CYCLE, and the arguments of cycle.sh.
#SBATCH --job-name=sutgsf-analyze
set -euo pipefail
# shellcheck source=cluster/job.sh
source "$SUTGSF_CLUSTER/job.sh"

"${all_ranks[@]}" analyze "$3" -o "${1%/*}/analysis" --overwrite --cycle "$2" --set "prior.members=$1/*.nc"
# The next jobs must not inherit this one's size.
for name in "${!SLURM_@}"; do
  [[ $name == SLURM_CONF ]] || unset "$name"
done
exec "$SUTGSF_CLUSTER/cycle.sh" "${@:3}"
