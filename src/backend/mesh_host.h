/* The flow on a mesh in host memory, and the operations that the reference and the CPU back end
 * share for it. */
#pragma once

#include "backend/host.h"
#include "grid/mesh/plan.h"

typedef struct {
  backend head;
  arena memory;
  void *buffers[MESH_BOUNDARY + 1]; /* by mesh_buffer */
  void *spare;                      /* the other copy of the populations */
  void *moments;                    /* of one cell for each thread */
  double (*totals)[TOTALS];         /* of each of MESH_SUM_PARTS */
} mesh_store;

/* The cells are summed in this many parts, so that the sums do not depend on the threads. */
enum { MESH_SUM_PARTS = 256 };

/* `store` is the zeroed head of a struct from malloc, which the operation `destroy` frees. */
icosa_status mesh_store_create(mesh_store *store, const mesh_ops *ops, const step_plan *plan,
                               icosa_error *error);

static inline void swap_populations(mesh_store *store) {
  void *current = store->buffers[MESH_POPULATIONS];
  store->buffers[MESH_POPULATIONS] = store->spare, store->spare = current;
}

__typeof__(*((backend_ops *)0)->destroy) mesh_host_destroy;
__typeof__(*((backend_ops *)0)->measure) mesh_measure_double, mesh_measure_single;
__typeof__(*((backend_ops *)0)->update_subgrid) mesh_subgrid_double, mesh_subgrid_single;
__typeof__(*((mesh_ops *)0)->copy) mesh_host_copy;

/* `precision` is the word double or single. */
#define MESH_HOST_OPS(precision, stepping, averaging)                                              \
  .common = {.destroy = mesh_host_destroy,                                                         \
             .advance = (stepping),                                                                \
             .update_mean = (averaging),                                                           \
             .time_advance = host_time_advance,                                                    \
             .await_steps = host_await,                                                            \
             .measure = mesh_measure_##precision,                                                  \
             .update_subgrid = mesh_subgrid_##precision},                                          \
  .copy = mesh_host_copy
