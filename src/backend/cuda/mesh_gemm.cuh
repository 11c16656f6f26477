/* The baseline for the streaming on a mesh: each block's product with all layers, by cuBLAS. A
 * batch takes the same block of every cell and array, so that no two of its products add to one
 * place. */
#pragma once

#include "backend/cuda/mesh_state.cuh"

namespace {

/* The three lists of a batch on the host, for one copy of the populations. */
struct batch_lists {
  const void **a, **b, **c;
  int count;
};

void list_products(const mesh_solver *self, int round, bool of_edges, bool copy,
                   batch_lists *lists) {
  const mesh_layout *mesh = &self->head.plan->mesh->layout;
  lists->count = 0;
  for (int place = 0; place < mesh->cells; place++)
    for (int array = 0; array < mesh->populations; array++) {
      const int *first = TABLE(int, mesh, STREAM_FIRST) + (int64_t)place * mesh->directions +
                         TABLE(int, mesh, DIRECTION_OF)[velocity_of_array(mesh, array)];
      const mesh_block *block = TABLE(mesh_block, mesh, STREAM_BLOCKS) + first[0] + round;
      if (first[0] + round >= first[1] || (block->source < 0) != of_edges) continue;
      const int turned = turned_array(mesh, block->turn, array);
      lists->a[lists->count] = TABLE(real, &self->mesh, STREAM_WEIGHTS) + block->weights;
      lists->b[lists->count] = of_edges ? self->boundary +
                                              (first_added(mesh) + turned) * mesh->boundary_stride +
                                              edge_patch(mesh, ~block->source, 0)
                                        : self->copies[copy] + turned * mesh->array_stride +
                                              layer_offset(mesh, block->source, 0);
      lists->c[lists->count++] = self->copies[!copy] + array * mesh->array_stride +
                                 layer_offset(mesh, TABLE(int, mesh, CELL_ORDER)[place], 0);
    }
}

icosa_status upload_batch(mesh_solver *self, const batch_lists &lists, bool of_edges,
                          blas_batch *batch, icosa_error *error) {
  const mesh_layout &mesh = self->mesh;
  *batch = {mesh.nodes,  mesh.layers, of_edges ? mesh.points : mesh.nodes,
            lists.count, nullptr,     nullptr,
            nullptr,     mesh.pitch,  of_edges ? mesh.edge_pitch : mesh.pitch};
  if (lists.count == 0) return ICOSA_OK;
  const void *const *targets;
  TRY(upload(self, &self->memory, lists.a, lists.count, &batch->a, error));
  TRY(upload(self, &self->memory, lists.b, lists.count, &batch->b, error));
  TRY(upload(self, &self->memory, lists.c, lists.count, &targets, error));
  batch->c = (void *const *)targets;
  return ICOSA_OK;
}

icosa_status prepare_gemm(mesh_solver *self, icosa_error *error) {
  const mesh_layout *mesh = &self->head.plan->mesh->layout;
  const int *first = TABLE(int, mesh, STREAM_FIRST);
  for (int i = 0; i < mesh->cells * mesh->directions; i++)
    self->batch_count = max_int(self->batch_count, 2 * (first[i + 1] - first[i]));
  const size_t most = (size_t)mesh->cells * mesh->populations;
  const void **room = ARENA_NEW(&self->host_memory, const void *, 3 * most);
  batch_lists lists = {room, room + most, room + 2 * most, 0};
  for (int copy = 0; copy < 2; copy++) {
    self->batches[copy] = ARENA_NEW(&self->host_memory, blas_batch, self->batch_count);
    if (!room || !self->batches[copy]) return OUT_OF_MEMORY(error);
    for (int i = 0; i < self->batch_count; i++) {
      list_products(self, i / 2, i % 2, copy, &lists);
      TRY(upload_batch(self, lists, i % 2, &self->batches[copy][i], error));
    }
  }
  return blas_open(&self->blas, self->stream, error);
}

icosa_status stream_by_gemm(mesh_solver *self, icosa_error *error) {
  const bool copy = self->current_copy;
  CUDA_TRY(cudaMemcpyAsync(self->copies[!copy], self->copies[copy],
                           self->mesh.populations * self->mesh.array_stride * sizeof(real),
                           cudaMemcpyDeviceToDevice, self->stream));
  for (const blas_batch *batch = self->batches[copy];
       batch < self->batches[copy] + self->batch_count; batch++)
    if (batch->count) TRY(blas_add_products(self->blas, self->head.plan->precision, batch, error));
  self->current_copy = !copy;
  return ICOSA_OK;
}

} // namespace
