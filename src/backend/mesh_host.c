#include "backend/mesh_host.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

icosa_status mesh_store_create(mesh_store *store, const mesh_ops *ops, const step_plan *plan,
                               icosa_error *error) {
  const size_t size = plan_value_size(plan);
  store->head = (backend){.ops = &ops->common, .plan = plan};
  for (mesh_buffer buffer = 0; buffer <= MESH_BOUNDARY; buffer++) {
    store->buffers[buffer] = arena_alloc(&store->memory, (size_t)buffer_size(plan, buffer), size);
    if (!store->buffers[buffer]) return OUT_OF_MEMORY(error);
  }
  store->spare = arena_alloc(&store->memory, (size_t)buffer_size(plan, MESH_POPULATIONS), size);
  store->moments =
      arena_alloc(&store->memory,
                  (size_t)(plan->threads * (MAX_MOMENTS * plan->mesh->layout.cell_stride)), size);
  store->totals = arena_alloc(&store->memory, MESH_SUM_PARTS, sizeof *store->totals);
  store->head.bytes_held = store->memory.bytes;
  return store->spare && store->moments && store->totals ? ICOSA_OK : OUT_OF_MEMORY(error);
}

void mesh_host_destroy(backend *self) {
  arena_free(&((mesh_store *)self)->memory);
  free(self);
}

icosa_status mesh_host_copy(backend *self, value_runs runs, void *values, copy_direction direction,
                            icosa_error *error) {
  (void)error;
  const size_t size = plan_value_size(self->plan), bytes = (size_t)runs.width * size;
  for (int64_t run = 0; run < runs.count; run++) {
    char *stored = (char *)((mesh_store *)self)->buffers[runs.buffer] +
                   (size_t)(runs.first + run * runs.stride) * size,
         *host = (char *)values + (size_t)run * bytes;
    memcpy(direction == TO_HOST ? host : stored, direction == TO_HOST ? stored : host, bytes);
  }
  return ICOSA_OK;
}
