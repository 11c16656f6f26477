/* Turns steps into launches, and launches into graphs. Nothing here waits for the device. */
#ifndef BACKEND_CUDA_STEPPING_CUH
#define BACKEND_CUDA_STEPPING_CUH

#include "backend/cuda/state.cuh"

namespace {

icosa_status fill_axis(cuda_solver *self, int axis, icosa_error *error) {
  const traced range("boundaries");
  const step_plan *plan = self->head.plan;
  const face_shape shape = plan_face_shape(plan, axis);
  const device_grid &grid = self->grid;
  for (int side = 0; side < 2; side++) {
    if (plan->axis[axis].face[side].kind == FACE_NONE) continue;
    const face_arguments face = {axis,
                                 side,
                                 {shape.columns, shape.rows, 1},
                                 {grid.stride[shape.along], grid.stride[shape.across]},
                                 populations(self, self->now.raised) +
                                     side * (grid.nodes[axis] - 1) * grid.stride[axis],
                                 self->held[axis][side],
                                 side ? grid.stride[axis] : -grid.stride[axis],
                                 grid.slot_stride,
                                 shape.field_size,
                                 shape.pitch};
    TRY(launch_on_nodes(self, error, FOR_FLUID_KIND(plan, fill_face), face.extent, face));
  }
  return ICOSA_OK;
}

/* Streaming moves every slot by spare_slots, so it starts at the end that has room. */
int slot_in_turn(const cuda_solver *self, int done, int count) {
  return self->now.raised ? done : self->head.plan->populations - done - count;
}

icosa_status stream_by_tiles(cuda_solver *self, unsigned axes, bool colliding, icosa_error *error) {
  const traced range(colliding ? "streaming and collision" : "streaming");
  const step_plan *plan = self->head.plan;
  path_state &now = self->now;
  stream_arguments arguments = {self->grid,
                                now.shape,
                                populations(self, now.raised),
                                populations(self, !now.raised),
                                {now.operators[0], now.operators[1], now.operators[2]},
                                axes,
                                {}};
  unsigned tiles = 1;
  for (int a = 0; a < 3; a++)
    tiles *= arguments.tiles[a] = divide_up(self->grid.nodes[a], now.shape.size[a]);
  const dim3 threads(WARP, now.shape.size[1]);
  if (colliding)
    TRY(launch(self, error, FOR_FLUID_KIND(plan, stream_and_collide_tiles), tiles, threads,
               TILE_BYTES(now.shape), arguments, self->sponges));
  for (int done = 0; !colliding && done < plan->populations; done += now.spare_slots) {
    const int count = min_int(now.spare_slots, plan->populations - done);
    TRY(launch(self, error, stream_tiles, dim3(tiles, count), threads, TILE_BYTES(now.shape),
               arguments, slot_in_turn(self, done, count)));
  }
  now.raised = !now.raised;
  return ICOSA_OK;
}

#ifdef KERNELS_SINGLE
#define GEMM_BATCHED cublasSgemmStridedBatched
#else
#define GEMM_BATCHED cublasDgemmStridedBatched
#endif

icosa_status stream_by_gemm(cuda_solver *self, int a, icosa_error *error) {
  const traced range("streaming");
  const step_plan *plan = self->head.plan;
  const device_grid &grid = self->grid;
  const int ghosts = plan->axis[a].ghosts, rows = grid.nodes[a], columns = rows + 2 * ghosts,
            batched = a == 2 ? 1 : 2;
  const real one = 1, zero = 0;
  for (int done = 0; done < plan->populations; done++) {
    const int slot = slot_in_turn(self, done, 1);
    const real *matrix =
        self->now.matrices[a] + (int64_t)plan->axis[a].shift_of[slot] * rows * columns;
    const real *source =
        populations(self, self->now.raised) + slot * grid.slot_stride - ghosts * grid.stride[a];
    real *target = populations(self, !self->now.raised) + slot * grid.slot_stride;
    if (a == 0)
      CUBLAS_TRY(GEMM_BATCHED(self->blas, CUBLAS_OP_T, CUBLAS_OP_N, rows, grid.nodes[1], columns,
                              &one, matrix, columns, 0, source, grid.stride[1], grid.stride[2],
                              &zero, target, grid.stride[1], grid.stride[2], grid.nodes[2]));
    else
      CUBLAS_TRY(GEMM_BATCHED(self->blas, CUBLAS_OP_N, CUBLAS_OP_N, grid.nodes[0], rows, columns,
                              &one, source, grid.stride[a], grid.stride[batched], matrix, columns,
                              0, &zero, target, grid.stride[a], grid.stride[batched],
                              grid.nodes[batched]));
  }
  self->now.raised = !self->now.raised;
  return ICOSA_OK;
}

icosa_status run_stage(cuda_solver *self, stage now, bool last, icosa_error *error) {
  const cuda_method method = self->now.path->method;
  const halo_hook &halo = self->head.halo;
  if (now.filled >= 0) {
    TRY(fill_axis(self, now.filled, error));
    if (halo.exchange) TRY(halo.exchange(halo.context, now.filled, error));
  }
  if (method != GEMM) return stream_by_tiles(self, now.axes, last && method == FUSED, error);
  if (now.filled >= 0) TRY(stream_by_gemm(self, now.filled, error));
  for (int a = 0; a < 3; a++)
    if (now.axes >> a & 1 && a != now.filled) TRY(stream_by_gemm(self, a, error));
  return ICOSA_OK;
}

icosa_status launch_steps(cuda_solver *self, int64_t first_step, int64_t steps,
                          icosa_error *error) {
  const step_plan *plan = self->head.plan;
  for (int64_t step = first_step; step < first_step + steps; step++) {
    stage stages[3];
    const int count = stages_of_step(plan, step, stages);
    for (int i = 0; i < count; i++)
      TRY(run_stage(self, stages[i], i == count - 1, error));
    if (self->now.path->method == FUSED) continue;
    const traced range("collision");
    TRY(launch_on_nodes(self, error, FOR_FLUID_KIND(plan, collide_nodes), self->grid.nodes,
                        self->grid, populations(self, self->now.raised), self->sponges));
  }
  return ICOSA_OK;
}

/* Two steps bring both the order of the stages and the populations back to where they were. */
icosa_status capture_graph(cuda_solver *self, int64_t first_step, cudaGraphExec_t *executable,
                           icosa_error *error) {
  CUDA_TRY(cudaStreamBeginCapture(self->stream, cudaStreamCaptureModeThreadLocal));
  icosa_status status = launch_steps(self, first_step, STEPS_PER_GRAPH, error);
  cudaGraph_t graph = nullptr;
  const cudaError_t ended = cudaStreamEndCapture(self->stream, &graph);
  if (status == ICOSA_OK) status = cuda_outcome(ended, "cudaStreamEndCapture", error);
  if (status == ICOSA_OK)
    status =
        cuda_outcome(cudaGraphInstantiate(executable, graph, 0), "cudaGraphInstantiate", error);
  if (graph) cudaGraphDestroy(graph);
  return status;
}

/* A halo passes through the host in the middle of a step, which no graph can hold. */
bool exchanges_halos(const cuda_solver *self) {
  const axis_plan *axis = self->head.plan->axis;
  return self->head.halo.exchange && (axis[0].grid.cells < axis[0].grid.all_cells ||
                                      axis[1].grid.cells < axis[1].grid.all_cells ||
                                      axis[2].grid.cells < axis[2].grid.all_cells);
}

icosa_status advance(backend *head, int64_t first_step, int64_t steps, icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  WITH_CONSTANTS(self);
  const traced range("steps");
  const int64_t in_graphs = exchanges_halos(self) ? 0 : steps - steps % STEPS_PER_GRAPH;
  cudaGraphExec_t *graph = &self->now.graphs[first_step % 2][self->now.raised];
  if (in_graphs > 0 && !*graph) TRY(capture_graph(self, first_step, graph, error));
  for (int64_t done = 0; done < in_graphs; done += STEPS_PER_GRAPH)
    CUDA_TRY(cudaGraphLaunch(*graph, self->stream));
  return launch_steps(self, first_step + in_graphs, steps - in_graphs, error);
}

icosa_status time_advance(backend *head, int64_t first_step, int64_t steps, double *seconds,
                          icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  float milliseconds;
  CUDA_TRY(cudaEventRecord(self->started, self->stream));
  TRY(advance(head, first_step, steps, error));
  CUDA_TRY(cudaEventRecord(self->stopped, self->stream));
  CUDA_TRY(cudaEventSynchronize(self->stopped));
  CUDA_TRY(cudaEventElapsedTime(&milliseconds, self->started, self->stopped));
  *seconds = 1e-3 * milliseconds;
  return ICOSA_OK;
}

} // namespace

#endif
