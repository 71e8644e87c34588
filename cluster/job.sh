#!/usr/bin/env bash
# Sourced by each job: sets the node up, and provides the way to run a command across time limits.

# The job has set this, and its trap, first of all.
warned=${warned:-false}
# shellcheck source=cluster/settings.sh
source "$SUTGSF_CLUSTER/settings.sh"
set +u  # environment modules use unset variables
prepare_node
set -u
find_program

# shellcheck disable=SC2034  # for the jobs
all_ranks=("${launcher[@]}" -n "${SLURM_NTASKS:-1}" "$program")
# mpirun kills its ranks twice this long after a TERM, or after one of them has died. They need it for a checkpoint.
export OMPI_MCA_odls_base_sigkill_timeout=$((grace_seconds / 2))
# srun would wait for ever for the other ranks after one has died, unless PMIx ends them.
export SLURM_WAIT=$grace_seconds

requeue() {
  if ((${SLURM_RESTART_COUNT:-0} >= most_requeues)); then
    echo "Not requeued: this job has reached most_requeues = $most_requeues. Submit it again to go on." >&2
    return
  fi
  echo "Requeuing job $SLURM_JOB_ID."
  # An array's last task has the number of the whole array, which would requeue the others too.
  local job=$SLURM_JOB_ID
  [[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
  scontrol requeue "$job"
}

# Runs the command, passes SLURM's warning on to it, and requeues the job if it stopped for that. A TERM means that
# the job was cancelled or pre-empted, and then SLURM decides what follows.
run_and_requeue() {
  local child status=75 terminated=false
  trap 'terminated=true' TERM
  if ! $warned; then
    "$@" &
    child=$!
    while kill -0 "$child" 2>/dev/null; do
      # Repeated, since a launcher drops a signal that comes before its ranks have started.
      if $warned; then
        kill -USR1 "$child" 2>/dev/null || true
        sleep 2 || true
      else
        sleep 0.2 || true
      fi
    done
    wait "$child" && status=0 || status=$?
  fi
  # A launcher that is still starting dies of the warning, and one may kill the ranks that are slower to leave.
  if $warned && ((status > 128)); then status=75; fi
  if ((status == 75)) && ! $terminated; then requeue; fi
  exit "$status"
}
