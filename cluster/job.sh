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
all_ranks=("${launcher[@]}" -n "${SLURM_NTASKS:-${SLURM_JOB_NUM_NODES:-1}}" "$program")
# Open MPI 4 kills the ranks twice this long after one has died, or its daemon on another node has had a TERM.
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

# A TERM reaches every process of a job. The ranks take it as a call for a checkpoint, but a launcher would kill them:
# that of Open MPI 5 within half a second.
deaf_to_term() {
  if env --block-signal=TERM true 2>/dev/null; then exec env --block-signal=TERM -- "$@"; fi
  # shellcheck disable=SC2016  # for Perl
  local block='sigprocmask(SIG_BLOCK, POSIX::SigSet->new(SIGTERM)); exec {$ARGV[0]} @ARGV; die "$ARGV[0]: $!\n"'
  if type -P perl >/dev/null; then exec perl -MPOSIX -e "$block" -- "$@"; fi
  exec "$@"
}

# Runs the command, tells it to stop at SLURM's warning, and requeues the job if it stopped for that. A TERM means that
# the job was cancelled or pre-empted, and then SLURM decides what follows.
run_and_requeue() {
  local child status=75 terminated=false folder=$PWD
  trap 'terminated=true' TERM
  # A file, since a launcher may drop a signal, or die of it as a shell script does and leave its ranks running.
  [[ -w $folder ]] || folder=${TMPDIR:-/tmp}
  export SUTGSF_STOP_FILE=$folder/slurm-$SLURM_JOB_ID.stop
  rm -f -- "$SUTGSF_STOP_FILE"
  if ! $warned; then
    deaf_to_term "$@" &
    child=$!
    while kill -0 "$child" 2>/dev/null; do
      if $warned || $terminated; then : >"$SUTGSF_STOP_FILE"; fi
      sleep 0.2 || true
    done
    wait "$child" && status=0 || status=$?
    rm -f -- "$SUTGSF_STOP_FILE"
  fi
  # A launcher may kill the ranks that are slower to leave.
  if $warned && ((status > 128)); then status=75; fi
  if ((status == 75)) && ! $terminated; then requeue; fi
  exit "$status"
}
