/* The populations in host memory, for the reference and the CPU back end.
 *
 * The order is z, y, slot, x, so that all that one row of nodes needs lies together. */
#pragma once

#include "backend/backend.h"

typedef struct {
  backend head;
  arena memory;
  void *origin; /* slot 0 of node (0, 0, 0); rows start on cache lines */
  int64_t stride[3], slot_stride;
  int margin; /* entries before node 0 of a row */
  void *face[3][2];
} host_store;

/* `store` is the zeroed head of a struct from malloc, which host_destroy frees. */
icosa_status host_store_create(host_store *store, const backend_ops *ops, const step_plan *plan,
                               icosa_error *error);

static inline int64_t host_offset(const host_store *store, int x, int y, int z) {
  return x + y * store->stride[1] + z * store->stride[2];
}

/* Entries of backend_ops. */
void host_destroy(backend *self);
icosa_status host_copy_pieces(backend *self, int count, const slot_piece *pieces, void *values,
                              copy_direction direction, icosa_error *error);
icosa_status host_copy_face(backend *self, const face_piece *piece, void *values,
                            copy_direction direction, icosa_error *error);

/* The two halves of an exchange with other ranks, if the axis has any. */
icosa_status host_send_halo(backend *self, int axis, icosa_error *error);
icosa_status host_receive_halo(backend *self, int axis, icosa_error *error);
