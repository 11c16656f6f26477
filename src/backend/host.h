/* The populations in host memory, and the default operations, for the reference and the CPU back
 * end.
 *
 * The order in memory is z, y, array, x, so that all that one row of nodes needs lies together. */
#pragma once

#include "grid/box/plan.h"

typedef struct {
  backend head;
  arena memory;
  void *origin; /* array 0 of node (0, 0, 0); rows start on cache lines */
  int64_t stride[3], array_stride;
  int margin; /* entries before node 0 of a row */
  void *face[3][2];
  const motion_request *motion; /* NULL until there are poses */
} host_store;

/* `store` is the zeroed head of a struct from malloc, which host_destroy frees. */
icosa_status host_store_create(host_store *store, const backend_ops *ops, const step_plan *plan,
                               icosa_error *error);

static inline int64_t host_offset(const host_store *store, int x, int y, int z) {
  return x + y * store->stride[1] + z * store->stride[2];
}

/* The defaults, which begin the initialisers of a backend_ops and of a backend_kind. */
#define HOST_OPS                                                                                   \
  .destroy = host_destroy, .copy_slices = host_copy_slices, .copy_face = host_copy_face,           \
  .time_advance = host_time_advance, .sample_points = host_sample_points,                          \
  .begin_arrays = host_begin_arrays, .await_arrays = host_await,                                   \
  .allocate_halo = host_allocate_halo, .await_steps = host_await, .begin_sums = host_begin_sums,   \
  .add_sample = host_add_sample, .queue_poses = host_queue_poses, .copy_sums = host_copy_sums
#define HOST_KIND                                                                                  \
  .available = host_available, .select_device = host_select_device, .profile = host_profile

#define LIKE(table, member) __typeof__(*((table *)0)->member)
LIKE(backend_ops, destroy) host_destroy;
LIKE(backend_ops, copy_slices) host_copy_slices;
LIKE(backend_ops, copy_face) host_copy_face;
LIKE(backend_ops, time_advance) host_time_advance;
LIKE(backend_ops, sample_points) host_sample_points;
LIKE(backend_ops, begin_arrays) host_begin_arrays;
LIKE(backend_ops, await_steps) host_await;
LIKE(backend_ops, allocate_halo) host_allocate_halo;
LIKE(backend_ops, begin_sums) host_begin_sums;
LIKE(backend_ops, add_sample) host_add_sample;
LIKE(backend_ops, queue_poses) host_queue_poses;
LIKE(backend_ops, copy_sums) host_copy_sums;
LIKE(backend_kind, available) host_available;
LIKE(backend_kind, select_device) host_select_device;
LIKE(backend_kind, profile) host_profile;
#undef LIKE

/* Places the bodies as they are at the end of this step of an `advance`, if any change with time.
 */
void host_place_bodies(host_store *store, int64_t done);
void place_bodies_single(host_store *store, int64_t done);
void place_bodies_double(host_store *store, int64_t done);

/* The two halves of an exchange with other ranks, if the axis has any. */
icosa_status host_send_halo(backend *self, int axis, icosa_error *error);
icosa_status host_receive_halo(backend *self, int axis, icosa_error *error);
