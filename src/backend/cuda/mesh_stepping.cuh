/* Turns steps on a mesh into launches, and launches into graphs. */
#pragma once

#include "backend/cuda/mesh_gemm.cuh"

namespace {

/* A tile has about a node for each thread. It is smaller if that lets two blocks share a
 * multiprocessor, or if a small mesh would otherwise leave multiprocessors idle. */
void shape_tiles(mesh_solver *self) {
  const mesh_layout &mesh = self->mesh;
  const int unit = min_int(mesh.layers, mesh.points),
            filling =
                mesh.layers > 1 ? mesh.layers : divide_up(mesh.cells, 2 * self->limits.processors);
  const size_t row_bytes = (size_t)self->head.plan->stepped_arrays * mesh.pitch * sizeof(real);
  const int fitting = (int)((self->limits.shared_per_processor / 2 - 1024) / row_bytes);
  self->tile_rows =
      max_int(1, min_int(min_int(TILE_THREADS / mesh.nodes, fitting), filling) / unit) * unit;
  if (self->method == FUSED && self->tile_rows * row_bytes <= self->limits.shared_per_block)
    self->tile_bytes = self->tile_rows * row_bytes;
}

icosa_status launch_tiles(mesh_solver *self, const mesh_layout &mesh, tile_source source,
                          bool collides, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  const bool in_shared = collides && source != IN_PLACE;
  const int rows = self->tile_rows, tiles_a_cell = divide_up(mesh.layers, rows);
  const real *from = self->copies[self->current_copy];
  self->current_copy ^= source != IN_PLACE;
  const tile_job job = {
      mesh,
      from,
      self->boundary,
      self->copies[self->current_copy],
      self->fields,
      plan->mesh->has_places ? self->fields + first_place_array(plan) * mesh.array_stride : nullptr,
      source,
      rows,
      tiles_a_cell,
      in_shared};
  const auto kernel = collides          ? FOR_COLLISION(plan, step_tiles)
                      : mesh.layers > 1 ? stream_tiles<3>
                                        : stream_tiles<2>;
  return launch(self, error, kernel,
                mesh.layers > 1 ? mesh.cells * tiles_a_cell : divide_up(mesh.cells, rows),
                dim3(SHARERS, TILE_THREADS / SHARERS), in_shared ? self->tile_bytes : 0, job);
}

icosa_status launch_patches(const mesh_solver *self, bool of_ends, int64_t step, bool in_step,
                            icosa_error *error) {
  const mesh_layout &mesh = self->mesh;
  const int64_t on_edges = end_patch(&mesh, 0, 0),
                count = of_ends ? mesh.boundary_stride - on_edges : on_edges;
  const patch_job job = {mesh,
                         {self->copies[self->current_copy], self->boundary},
                         of_ends ? on_edges : 0,
                         count,
                         step,
                         in_step};
  if (count == 0) return ICOSA_OK;
  return launch(self, error, FOR_FLUID_KIND(self->head.plan, meet_patches),
                (unsigned)((count + SHARERS - 1) / SHARERS), dim3(SHARERS, ARRAY_SHARERS), 0, job);
}

/* `last` says that the collision follows. */
icosa_status launch_streaming(mesh_solver *self, tile_source source, int64_t step, bool last,
                              icosa_error *error) {
  const mesh_plan *plan = self->head.plan->mesh;
  if (source == ALONG_Z && plan->exchange) TRY(plan->exchange(plan->context, error));
  if (source == IN_PLANE && plan->damps)
    TRY(launch_tiles(self, damping_layout(&self->mesh), IN_PLANE, false, error));
  if (source == ALONG_Z || plan->edges_work)
    TRY(launch_patches(self, source == ALONG_Z, step, true, error));
  const bool fused = last && self->tile_bytes;
  TRY(source == IN_PLANE && self->method == GEMM
          ? stream_by_gemm(self, error)
          : launch_tiles(self, self->mesh, source, fused, error));
  return last && !fused ? launch_tiles(self, self->mesh, IN_PLACE, true, error) : ICOSA_OK;
}

icosa_status launch_steps(mesh_solver *self, int64_t first_step, int64_t steps,
                          icosa_error *error) {
  for (int64_t step = first_step; step < first_step + steps; step++) {
    const bool z_last = z_comes_last(&self->mesh, step);
    if (z_comes_first(&self->mesh, step)) TRY(launch_streaming(self, ALONG_Z, step, false, error));
    TRY(launch_streaming(self, IN_PLANE, step, !z_last, error));
    if (z_last) TRY(launch_streaming(self, ALONG_Z, step, true, error));
  }
  return ICOSA_OK;
}

/* A graph can hold neither an exchange with other ranks nor the number of a step. */
icosa_status advance(backend *head, int64_t step, int64_t steps, icosa_error *error) {
  mesh_solver *self = (mesh_solver *)head;
  WITH_CONSTANTS(self);
  const traced range("steps");
  const bool by_graphs =
      head->uses_graphs && !head->plan->mesh->exchange && self->mesh.time_levels == 1;
  for (; by_graphs && steps >= MESH_STEPS_PER_GRAPH;
       step += MESH_STEPS_PER_GRAPH, steps -= MESH_STEPS_PER_GRAPH) {
    cudaGraphExec_t *graph = &self->graphs[step % 2][self->current_copy];
    if (!*graph)
      TRY(capture(
          self, [&] { return launch_steps(self, step, MESH_STEPS_PER_GRAPH, error); }, graph,
          error));
    CUDA_TRY(cudaGraphLaunch(*graph, self->stream));
  }
  return launch_steps(self, step, steps, error);
}

} // namespace
