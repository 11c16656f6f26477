#include "backend/host.h"

#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"

#include <stdlib.h>
#include <string.h>

enum { LINE = 64, LEVEL1_LINES = 512, CACHE_WAY_LINES = 1024, GOLDEN_LINES = 391 };

/* Sizes are mostly powers of two, which would send neighbouring rows to the same cache sets. */
static int64_t spread_over_cache(int64_t lines) {
  if (lines < 16 * (int64_t)CACHE_WAY_LINES) return lines | 1;
  return lines + (GOLDEN_LINES - lines % CACHE_WAY_LINES + CACHE_WAY_LINES) % CACHE_WAY_LINES;
}

static icosa_status allocate_populations(host_store *store, icosa_error *error) {
  const step_plan *plan = store->head.plan;
  const axis_plan *x = &plan->axis[0], *y = &plan->axis[1], *z = &plan->axis[2];
  const int64_t size = (int64_t)plan_value_size(plan);
  const int per_line = LINE / (int)size;
  store->margin = round_up(x->ghosts, per_line);
  int64_t array_lines = divide_up(store->margin + x->grid.nodes + x->ghosts, per_line);
  /* A node's arrays should fit the level-1 cache together, in the few sets that they fall into. */
  if ((array_lines & -array_lines) * plan->arrays > LEVEL1_LINES / 2) array_lines++;
  const int64_t row_lines = spread_over_cache(array_lines * plan->arrays);
  const int rows = y->grid.nodes + 2 * y->ghosts, planes = z->grid.nodes + 2 * z->ghosts;
  store->array_stride = array_lines * per_line;
  store->stride[0] = 1;
  store->stride[1] = row_lines * per_line;
  store->stride[2] = spread_over_cache(row_lines * rows) * per_line;
  char *block = arena_alloc(&store->memory, (size_t)(store->stride[2] * planes), (size_t)size);
  if (!block) return OUT_OF_MEMORY(error);
  store->origin = block + host_offset(store, store->margin, y->ghosts, z->ghosts) * size;
  return ICOSA_OK;
}

icosa_status host_store_create(host_store *store, const backend_ops *ops, const step_plan *plan,
                               icosa_error *error) {
  store->head = (backend){.ops = ops, .plan = plan};
  for (int a = 0; a < plan->dimensions; a++)
    for (int side = 0; side < 2; side++) {
      if (!plan->axis[a].face[side].kinds) continue;
      store->face[a][side] =
          arena_alloc(&store->memory, (size_t)plan_face_size(plan, a, side), plan_value_size(plan));
      if (!store->face[a][side]) return OUT_OF_MEMORY(error);
    }
  return allocate_populations(store, error);
}

void host_destroy(backend *self) {
  arena_free(&((host_store *)self)->memory);
  free(self);
}

static void copy_bytes(void *stored, void *host, size_t bytes, copy_direction direction) {
  if (direction == TO_HOST)
    memcpy(host, stored, bytes);
  else
    memcpy(stored, host, bytes);
}

icosa_status host_copy_slices(backend *self, int count, const array_slice *slices, void *values,
                              copy_direction direction, icosa_error *error) {
  (void)error;
  const host_store *store = (const host_store *)self;
  const int64_t size = (int64_t)plan_value_size(self->plan);
  char *host = values;
  for (const array_slice *slice = slices; slice < slices + count; slice++) {
    const node_range *b = &slice->nodes;
    const size_t bytes = (size_t)((b->to[0] - b->from[0]) * size);
    for (int z = b->from[2]; z < b->to[2]; z++)
      for (int y = b->from[1]; y < b->to[1]; y++, host += bytes) {
        const int64_t offset =
            host_offset(store, b->from[0], y, z) + slice->array * store->array_stride;
        copy_bytes((char *)store->origin + offset * size, host, bytes, direction);
      }
  }
  return ICOSA_OK;
}

icosa_status host_copy_face(backend *self, const face_slice *slice, void *values,
                            copy_direction direction, icosa_error *error) {
  (void)error;
  const size_t size = plan_value_size(self->plan);
  char *face = ((host_store *)self)->face[slice->axis][slice->side];
  copy_bytes(face + (size_t)slice->first * size, values, (size_t)slice->count * size, direction);
  return ICOSA_OK;
}

static icosa_status copy_halo_buffers(backend *self, const halo_buffer buffers[2],
                                      copy_direction direction, icosa_error *error) {
  for (const halo_buffer *buffer = buffers; buffer < buffers + 2; buffer++)
    TRY(host_copy_slices(self, buffer->count, buffer->slices, buffer->values, direction, error));
  return ICOSA_OK;
}

icosa_status host_send_halo(backend *self, int axis, icosa_error *error) {
  if (!has_halo(self, axis)) return ICOSA_OK;
  TRY(copy_halo_buffers(self, self->halo.sent[axis], TO_HOST, error));
  return self->halo.start(self->halo.context, axis, error);
}

icosa_status host_receive_halo(backend *self, int axis, icosa_error *error) {
  if (!has_halo(self, axis)) return ICOSA_OK;
  self->halo.finish(self->halo.context);
  return copy_halo_buffers(self, self->halo.received[axis], FROM_HOST, error);
}

void host_place_bodies(host_store *store, int64_t done) {
  if (store->motion)
    (store->head.plan->precision == ICOSA_SINGLE ? place_bodies_single : place_bodies_double)(store,
                                                                                              done);
}

icosa_status host_queue_poses(backend *self, const motion_request *request, int steps,
                              icosa_error *error) {
  (void)error;
  ((host_store *)self)->motion = request;
  if (steps == 0) host_place_bodies((host_store *)self, 0);
  return ICOSA_OK;
}

icosa_status host_time_advance(backend *self, int64_t first_step, int64_t steps, double *seconds,
                               icosa_error *error) {
  const double start = seconds_now();
  TRY(self->ops->advance(self, first_step, steps, error));
  *seconds = seconds_now() - start;
  return ICOSA_OK;
}

icosa_status host_allocate_halo(backend *self, icosa_error *error) {
  for (int i = 0; i < 12; i++) {
    halo_buffer *buffer = &(i < 6 ? self->halo.sent : self->halo.received)[i % 6 / 2][i % 2];
    buffer->values = arena_alloc(&((host_store *)self)->memory, buffer->bytes, 1);
    if (!buffer->values) return OUT_OF_MEMORY(error);
    self->bytes_held += buffer->bytes;
  }
  return ICOSA_OK;
}

/* The writer derives each row as it goes, which needs no memory for the arrays. */
icosa_status host_begin_arrays(backend *self, const array_request *request, void **values,
                               icosa_error *error) {
  (void)self, (void)request, (void)error;
  *values = NULL;
  return ICOSA_OK;
}

icosa_status host_await(backend *self, icosa_error *error) {
  (void)self, (void)error;
  return ICOSA_OK;
}

/* The host adds its samples to the request's own array, so there is nothing to set up or copy. */
icosa_status host_begin_sums(backend *self, const sum_request *request, icosa_error *error) {
  return host_copy_sums(self, request, FROM_HOST, error);
}

icosa_status host_copy_sums(backend *self, const sum_request *request, copy_direction direction,
                            icosa_error *error) {
  (void)self, (void)request, (void)direction, (void)error;
  return ICOSA_OK;
}

icosa_status host_available(icosa_error *error) { return host_await(NULL, error); }

icosa_status host_select_device(int place, double *free_bytes, icosa_error *error) {
  (void)place, (void)error;
  *free_bytes = memory_available() / ranks_on_node();
  return ICOSA_OK;
}

icosa_status host_profile(bool on, icosa_error *error) {
  (void)on, (void)error;
  return ICOSA_OK;
}
