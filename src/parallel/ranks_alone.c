/* The ranks of a build without MPI. */
#include "parallel/ranks.h"

#include "base/error.h"
#include "parallel/launcher.h"

icosa_status icosa_ranks_start(icosa_error *error) {
  if (launched_ranks() <= 1) return ICOSA_OK;
  return BAD_INPUT(error, "started as %ld ranks, but built without MPI; install it and rebuild",
                   launched_ranks());
}

void icosa_ranks_stop(void) {}
int icosa_rank(void) { return 0; }
int ranks_count(void) { return 1; }
int ranks_on_node(void) { return 1; }
int rank_place_on_node(void) { return 0; }
int ranks_sharing_cores(void) { return 1; }
int ranks_idle_cores(void) { return 0; }

icosa_status icosa_ranks_agree(icosa_status status, icosa_error *error) {
  (void)error;
  return status;
}

icosa_status ranks_meet(icosa_error *error) { return icosa_ranks_agree(ICOSA_OK, error); }

icosa_status ranks_sum(double *values, size_t count, icosa_error *error) {
  (void)values, (void)count;
  return ranks_meet(error);
}

icosa_status ranks_max(double *values, size_t count, icosa_error *error) {
  return ranks_sum(values, count, error);
}
void ranks_swap(message sent, message received) { (void)sent, (void)received; }
void ranks_start_swaps(const message sent[2], const message received[2]) {
  (void)sent, (void)received;
}
void ranks_finish_swaps(void) {}
bool ranks_take_device_memory(void) { return false; }

icosa_status ranks_apart(icosa_status (*work)(const void *context, icosa_error *error),
                         const void *context, icosa_error *error) {
  return work(context, error);
}
