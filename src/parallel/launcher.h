/* Whether an MPI launcher started this process. Asking MPI itself would cost every run a second. */
#ifndef PARALLEL_LAUNCHER_H
#define PARALLEL_LAUNCHER_H

#include <stdlib.h>

/* 0 without a launcher. */
static inline long launched_ranks(void) {
  const char *size = getenv("OMPI_COMM_WORLD_SIZE");
  if (!size) size = getenv("PMI_SIZE");
  if (!size && getenv("PMIX_RANK")) size = getenv("SLURM_NTASKS") ? getenv("SLURM_NTASKS") : "1";
  return size ? strtol(size, NULL, 10) : 0;
}

#endif
