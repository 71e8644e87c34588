#!/usr/bin/env bash
# Everything about your cluster, in one place. Edit it, or name your own copy in SUTGSF_SITE: that is read after this
# file, so it needs only the lines that differ. Both are read on submitting, and again at the start of each job.
# shellcheck disable=SC2034  # the job scripts use these

# Commands that make the program runnable on a compute node, such as: module load openmpi netcdf
prepare_node() {
  export OPENBLAS_NUM_THREADS=1
}

# Empty for the one that was built or installed with these scripts.
program=

# What starts the ranks: (mpirun) or (srun --mpi=pmix). "-n RANKS" is added. It may be a shell script.
launcher=(mpirun)

# For sbatch: every job's, such as (--partition=compute --account=mine), and then each kind's own.
job_options=()
run_options=(--ntasks=4 --time=04:00:00)
sweep_options=(--array=1-8 --ntasks=1 --time=04:00:00)
scale_options=(--ntasks=32 --exclusive --time=02:00:00)
# In cycle.sh: one member's forecast, and the analysis.
model_options=(--ntasks=1 --time=01:00:00)
analyze_options=(--ntasks=4 --time=00:30:00)

# How long before its time limit a job is told to stop. It must cover a cycle and a checkpoint.
warning_seconds=120

# How long ranks linger when one has died. With Open MPI 4's mpirun on several nodes, also how long they may take for a
# checkpoint when a job is cancelled or pre-empted.
grace_seconds=6

# A job gives up after requeuing itself so often.
most_requeues=100
