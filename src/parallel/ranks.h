/* The processes of one run, through MPI if it is there. With one rank every call is trivial.
 *
 * Each call that takes an error first checks that all ranks have come to it. So a rank that fails
 * only has to return to its public function's icosa_ranks_agree, and the others fail with it. */
#pragma once

#include "icosa/solver.h"

enum { NO_RANK = -1 };

int ranks_count(void);
int ranks_on_node(void);
int rank_place_on_node(void);

/* The first gives how many ranks may run on this rank's cores, itself included. The second gives
 * how many of the launcher's cores no rank on this node may use. */
int ranks_sharing_cores(void);
int ranks_idle_cores(void);

icosa_status ranks_meet(icosa_error *error);
icosa_status ranks_sum(double *values, size_t count, icosa_error *error);
icosa_status ranks_max(double *values, size_t count, icosa_error *error);

typedef struct {
  int rank; /* or NO_RANK */
  void *data;
  size_t bytes;
} message;

/* Sends and receives at once. It cannot fail, so call it only after ranks_meet, on both ranks. */
void ranks_swap(message sent, message received);

/* The same for a swap each way along an axis, which goes on until ranks_finish_swaps. One pair of
 * swaps is under way at a time. */
void ranks_start_swaps(const message sent[2], const message received[2]);
void ranks_finish_swaps(void);

/* Whether a message may lie in a GPU's memory. */
bool ranks_take_device_memory(void);

/* Does `work` as if this rank were the only one. It keeps its place on its node, and so its GPU. */
icosa_status ranks_apart(icosa_status (*work)(const void *context, icosa_error *error),
                         const void *context, icosa_error *error);
