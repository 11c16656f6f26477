/* Creates the CUDA back end on a mesh in one precision, and reads its flow. The build names the
 * entry CUDA_MESH_VARIANT. */
#include "backend/cuda/mesh_stepping.cuh"

namespace {

/* Failures are ignored here, since there is no caller to report them to. */
void destroy(backend *head) {
  mesh_solver *self = (mesh_solver *)head;
  const std::lock_guard<std::mutex> constants_held(cuda_lock);
  cudaSetDevice(self->device);
  cudaDeviceSynchronize();
  for (auto &pair : self->graphs)
    for (cudaGraphExec_t graph : pair)
      if (graph) cudaGraphExecDestroy(graph);
  close_context(self);
}

icosa_status copy_runs(backend *head, value_runs runs, void *values, copy_direction direction,
                       icosa_error *error) {
  const mesh_solver *self = (mesh_solver *)head;
  real *device = (runs.buffer == MESH_POPULATIONS ? self->copies[self->current_copy]
                  : runs.buffer == MESH_FIELDS    ? self->fields
                                                  : self->boundary) +
                 runs.first;
  const size_t width = runs.width * sizeof(real), stride = runs.stride * sizeof(real);
  if (runs.width == 0) return ICOSA_OK;
  CUDA_TRY(cudaSetDevice(self->device));
  /* A copy of rows cannot take a stride of 2 GB, which a whole array may have. */
  if (runs.count <= MAX_ARRAYS) {
    for (int64_t run = 0; run < runs.count; run++)
      TRY(copy(self, device + run * runs.stride, (char *)values + run * width, width, direction,
               error));
    return ICOSA_OK;
  }
  if (direction == TO_HOST)
    CUDA_TRY(cudaMemcpy2DAsync(values, width, device, stride, width, runs.count,
                               cudaMemcpyDeviceToHost, self->stream));
  else
    CUDA_TRY(cudaMemcpy2DAsync(device, stride, values, width, width, runs.count,
                               cudaMemcpyHostToDevice, self->stream));
  return await_steps(head, error);
}

moment_job job_for(const mesh_solver *self, int first, int count) {
  return {self->mesh,
          self->copies[self->current_copy],
          self->fields,
          self->copies[!self->current_copy],
          first,
          count,
          self->head.plan->subgrid,
          self->totals};
}

int blocks_for(const mesh_solver *self, int cells) {
  return (int)fmin(self->node_blocks,
                   ceil((double)cells * self->mesh.layers * self->mesh.nodes / TILE_THREADS));
}

/* The moments go into the spare copy of the populations. `then` is a kernel to run on them, or
 * NULL. */
icosa_status launch_on_moments(mesh_solver *self, int first, int count, void (*then)(moment_job),
                               icosa_error *error) {
  WITH_CONSTANTS(self);
  const moment_job job = job_for(self, first, count);
  TRY(launch(self, error, FOR_FLUID_KIND(self->head.plan, find_moments), blocks_for(self, count),
             TILE_THREADS, 0, job));
  return then ? launch(self, error, then, blocks_for(self, count), TILE_THREADS, 0, job) : ICOSA_OK;
}

icosa_status read_cells(backend *head, int first, int count, void *moments, icosa_error *error) {
  mesh_solver *self = (mesh_solver *)head;
  TRY(launch_on_moments(self, first, count, nullptr, error));
  return copy(self, self->copies[!self->current_copy], moments,
              head->plan->moments * (count * self->mesh.cell_stride) * sizeof(real), TO_HOST,
              error);
}

int count_totals(int blocks) { return blocks * (TILE_THREADS / SHARERS) * TOTALS; }

icosa_status measure(backend *head, double totals[TOTALS], icosa_error *error) {
  mesh_solver *self = (mesh_solver *)head;
  const int count = count_totals(blocks_for(self, self->mesh.cells));
  TRY(launch_on_moments(self, 0, self->mesh.cells, FOR_FLUID_KIND(head->plan, find_totals), error));
  TRY(copy(self, self->totals, self->host_totals, count * sizeof(double), TO_HOST, error));
  clear_totals(totals);
  for (int i = 0; i < count; i++)
    add_to_total(totals, i % TOTALS, self->host_totals[i]);
  return ICOSA_OK;
}

icosa_status update_subgrid(backend *head, icosa_error *error) {
  mesh_solver *self = (mesh_solver *)head;
  return launch_on_moments(self, 0, self->mesh.cells,
                           FOR_FLUID_KIND(head->plan, find_eddy_viscosity), error);
}

icosa_status update_mean(backend *head, mean_task task, icosa_error *error) {
  mesh_solver *self = (mesh_solver *)head;
  WITH_CONSTANTS(self);
  return launch(self, error, FOR_FLUID_KIND(head->plan, average_nodes),
                blocks_for(self, self->mesh.cells), TILE_THREADS, 0,
                job_for(self, 0, self->mesh.cells), task);
}

icosa_status meet_boundaries(backend *head, int64_t step, icosa_error *error) {
  mesh_solver *self = (mesh_solver *)head;
  WITH_CONSTANTS(self);
  TRY(launch_patches(self, false, step, false, error));
  return launch_patches(self, true, step, false, error);
}

constexpr mesh_ops make_ops() {
  mesh_ops all = {{}, copy_runs, read_cells, meet_boundaries};
  all.common.destroy = destroy, all.common.advance = advance,
  all.common.time_advance = time_advance;
  all.common.await_steps = await_steps, all.common.measure = measure,
  all.common.update_subgrid = update_subgrid, all.common.update_mean = update_mean;
  return all;
}

const mesh_ops ops = make_ops();

icosa_status allocate_all(mesh_solver *self, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  for (int which = 0; which < MESH_TABLES; which++) {
    const char *table = nullptr;
    if (plan->mesh->table_bytes[which])
      TRY(upload(self, &self->memory, TABLE(char, &plan->mesh->layout, which),
                 plan->mesh->table_bytes[which], &table, error));
    self->mesh.table[which] = table;
  }
  for (real *&populations : self->copies)
    TRY(allocate(self, &self->memory,
                 max_int(plan->stepped_arrays, plan->moments) * self->mesh.array_stride,
                 &populations, error));
  TRY(allocate(self, &self->memory, buffer_size(plan, MESH_FIELDS), &self->fields, error));
  TRY(allocate(self, &self->memory, buffer_size(plan, MESH_BOUNDARY), &self->boundary, error));
  self->node_blocks = 4 * self->limits.processors;
  const int totals = count_totals(blocks_for(self, self->mesh.cells));
  self->host_totals = ARENA_NEW(&self->host_memory, double, totals);
  return self->host_totals ? allocate(self, &self->memory, totals, &self->totals, error)
                           : OUT_OF_MEMORY(error);
}

} // namespace

icosa_status CUDA_MESH_VARIANT(const step_plan *plan, const cuda_path *path, backend **created,
                               icosa_error *error) {
  mesh_solver *self = (mesh_solver *)heap_new(sizeof *self);
  if (!self) return OUT_OF_MEMORY(error);
  *created = &self->head;
  TRY(open_context(self, &ops.common, plan, error));
  set_up_model(plan, &self->physics);
  self->mesh = plan->mesh->layout, self->method = path->method;
  TRY(allocate_all(self, error));
  shape_tiles(self);
  TRY(allow_shared_memory(self, FOR_COLLISION(plan, step_tiles), error));
  if (self->method == GEMM) TRY(prepare_gemm(self, error));
  snprintf(self->head.path, sizeof self->head.path, "%s", path->name);
  self->head.bytes_held = self->memory.bytes;
  return ICOSA_OK;
}
