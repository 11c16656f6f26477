/* What the environment says of how this process was started. Asking MPI itself would cost every run
 * a second. */
#pragma once

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* A launcher that an MPI library can talk to. */
static inline bool launched_for_mpi(void) {
  return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMI_SIZE") || getenv("PMIX_RANK");
}

/* Slurm gives the job's count of tasks to its batch script and to salloc's shell too, which are one
 * process each. */
static inline const char *slurm_tasks(void) {
  const char *environment = getenv("ENVIRONMENT");
  const bool in_script = (environment && strcmp(environment, "BATCH") == 0) ||
                         (getenv("SLURM_JOB_ID") && !getenv("SLURM_PROCID"));
  if (getenv("SLURM_STEP_NUM_TASKS")) return getenv("SLURM_STEP_NUM_TASKS");
  return in_script && !getenv("SLURM_STEP_ID") ? NULL : getenv("SLURM_NTASKS");
}

/* How many were started together; 0 if nothing says so. */
static inline long launched_ranks(void) {
  const char *size = getenv("OMPI_COMM_WORLD_SIZE");
  if (!size) size = getenv("PMI_SIZE");
  if (!size) size = slurm_tasks();
  return size ? strtol(size, NULL, 10) : 0;
}
