/* Turns steps into launches, and launches into graphs. Only an exchange of halos waits for the
 * device. */
#ifndef BACKEND_CUDA_STEPPING_CUH
#define BACKEND_CUDA_STEPPING_CUH

#include "backend/cuda/halo.cuh"

namespace {

icosa_status fill_axis(cuda_solver *self, const stage &now, icosa_error *error) {
  const traced range("boundaries");
  const step_plan *plan = self->head.plan;
  const int a = now.filled;
  const axis_plan &axis = plan->axis[a];
  const face_shape shape = plan_face_shape(plan, a);
  const device_grid &grid = self->grid;
  for (int side = 0; side < 2; side++) {
    if (!axis.face[side].kinds) continue;
    const int edge = side * (grid.nodes[a] - 1) * grid.stride[a];
    const ghost_column first = {
        a,
        side,
        axis.ghosts,
        axis.grid.cell.points - 1,
        FACE_KINDS,
        now.streamed,
        {populations(self, self->now.raised) + edge, grid.slot_stride, nullptr},
        {self->places.fields + edge, grid.slot_stride, nullptr},
        side ? grid.stride[a] : -grid.stride[a],
        self->distance[a][side],
        self->face[a][side] + first_given_field(&axis.face[side], 0) * shape.field_size,
        self->face[a][side],
        shape.field_size,
        (real)axis.averaging_rate};
    const face_arguments face = {first,
                                 {shape.columns, shape.rows, 1},
                                 {grid.stride[shape.along], grid.stride[shape.across]},
                                 shape.pitch,
                                 axis.face[side].frames,
                                 self->clock};
    TRY(launch_on_nodes(self, error, FOR_FLUID_KIND(plan, fill_face), face.extent, face));
  }
  return ICOSA_OK;
}

cell_rule limiter_rule(const step_plan *plan) {
  const basis &cell = plan->axis[0].grid.cell;
  cell_rule rule = {plan->positivity ? cell.points : 0, {}};
  for (int k = 0; k < cell.points; k++)
    rule.weight[k] = (real)cell.weight[k];
  return rule;
}

icosa_status limit(cuda_solver *self, icosa_error *error) {
  const traced range("limiter");
  const step_plan *plan = self->head.plan;
  const int cells = plan->axis[0].grid.cells * plan->axis[1].grid.cells * plan->axis[2].grid.cells;
  return launch(self, error, plan->dimensions == 3 ? limit_cells<3> : limit_cells<2>,
                divide_up(cells, NODE_ROWS), dim3(WARP, NODE_ROWS), 0, self->grid,
                limiter_rule(plan), populations(self, self->now.raised));
}

/* Streaming moves every slot by spare_slots, so it starts at the end that has room. */
int slot_in_turn(const cuda_solver *self, int done, int count) {
  return self->now.raised ? done : self->head.plan->populations - done - count;
}

void cover_with_tiles(const box &nodes, stream_arguments *arguments) {
  for (int a = 0; a < 3; a++) {
    arguments->first_tile[a] = nodes.from[a] / arguments->shape.size[a];
    arguments->tiles[a] = divide_up(nodes.to[a] - nodes.from[a], arguments->shape.size[a]);
  }
}

icosa_status stream_by_tiles(cuda_solver *self, unsigned axes, bool colliding, int next_axis,
                             icosa_error *error) {
  const traced range(colliding ? "streaming and collision" : "streaming");
  const step_plan *plan = self->head.plan;
  path_state &now = self->now;
  stream_arguments job = {
      self->grid, now.shape, populations(self, now.raised), populations(self, !now.raised), axes,
      {},         {}};
  if (!(axes >> 1 & 1)) job.shape.strip = 1;
  if (!(axes >> 2 & 1)) job.shape.strip = divide_up(self->grid.nodes[1], now.shape.size[1]);
  const auto stream = [&](const box &nodes, int first_slot, int count) {
    cover_with_tiles(nodes, &job);
    const int *tiles = job.tiles;
    if (colliding)
      return launch(self, error, FOR_COLLISION(plan, stream_and_collide_tiles),
                    tiles[0] * tiles[1] * tiles[2], dim3(WARP, now.fused_warps), now.fused_bytes,
                    job, self->places, limiter_rule(plan));
    return launch(self, error, plan->dimensions == 3 ? stream_tiles<3> : stream_tiles<2>,
                  dim3(tiles[0] * divide_up(tiles[1], STREAM_WARPS) * tiles[2], count),
                  dim3(WARP, STREAM_WARPS), 0, job, first_slot);
  };
  if (now.path->method == FUSED) {
    now.raised = !now.raised;
    return edges_first(self, next_axis, next_axis < 0 ? 1 : now.shape.size[next_axis], error,
                       [&](const box &nodes) { return stream(nodes, 0, plan->populations); });
  }
  for (int done = 0; done < plan->populations; done += now.spare_slots) {
    const int count = min_int(now.spare_slots, plan->populations - done);
    TRY(stream(plan_box(plan), slot_in_turn(self, done, count), count));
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

icosa_status collide_box(cuda_solver *self, const box &nodes, icosa_error *error) {
  const traced range("collision");
  node_range part;
  for (int a = 0; a < 3; a++)
    part.first[a] = nodes.from[a], part.extent[a] = nodes.to[a] - nodes.from[a];
  return launch_on_nodes(self, error, FOR_COLLISION(self->head.plan, collide_nodes), part.extent,
                         self->grid, part, populations(self, self->now.raised), self->places);
}

/* The last stage of a step collides too. `next_axis` is the one that the next stage fills. */
icosa_status run_stage(cuda_solver *self, stage now, bool last, int next_axis, icosa_error *error) {
  const cuda_method method = self->now.path->method;
  if (now.filled >= 0) TRY(fill_axis(self, now, error));
  if (has_halo(&self->head, now.filled)) TRY(exchange_halo(self, now.filled, error));
  const unsigned across = 1U << 1 | 1U << 2;
  if (method == FUSED && self->now.reads_far && (now.axes & across) == across) {
    const unsigned first = now.filled < 0 ? 1U << 1 : 1U << now.filled | (now.filled == 0) << 1;
    TRY(stream_by_tiles(self, first, false, -1, error));
    now.axes &= ~first;
  }
  if (method == FUSED && (!last || self->now.fused_warps))
    return stream_by_tiles(self, now.axes, last, next_axis, error);
  if (method != GEMM) TRY(stream_by_tiles(self, now.axes, false, -1, error));
  if (method == GEMM && now.filled >= 0) TRY(stream_by_gemm(self, now.filled, error));
  for (int a = 0; a < 3 && method == GEMM; a++)
    if (now.axes >> a & 1 && a != now.filled) TRY(stream_by_gemm(self, a, error));
  if (!last) return ICOSA_OK;
  if (self->head.plan->positivity) TRY(limit(self, error));
  return edges_first(self, next_axis, next_axis == 0 ? WARP : 1, error,
                     [&](const box &nodes) { return collide_box(self, nodes, error); });
}

icosa_status launch_steps(cuda_solver *self, int64_t first_step, int64_t steps,
                          icosa_error *error) {
  for (int64_t step = first_step, end = first_step + steps; step < end; step++) {
    stage stages[6];
    const int count = stages_of_step(self->head.plan, step, stages);
    stages_of_step(self->head.plan, step + 1, stages + count);
    if (step + 1 == end) stages[count].filled = -1;
    TRY(take_queued_fields(self, error));
    for (int i = 0; i < count; i++)
      TRY(run_stage(self, stages[i], i == count - 1, stages[i + 1].filled, error));
    if (self->clock) TRY(launch(self, error, move_clock, 1, 1, 0, self->clock));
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
    status = cuda_outcome(cudaGraphInstantiateWithFlags(executable, graph, 0),
                          "cudaGraphInstantiate", error);
  if (graph) cudaGraphDestroy(graph);
  return status;
}

/* The host calls MPI in the middle of a step, which no graph can hold. */
bool exchanges_halos(const cuda_solver *self) {
  return has_halo(&self->head, 0) || has_halo(&self->head, 1) || has_halo(&self->head, 2);
}

icosa_status advance(backend *head, int64_t first_step, int64_t steps, icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  WITH_CONSTANTS(self);
  const traced range("steps");
  if (self->clock)
    TRY(launch(self, error, start_clock, 1, 1, 0, self->clock, (unsigned)first_step));
  const int64_t in_graphs =
      exchanges_halos(self) || !self->uses_graphs ? 0 : steps - steps % STEPS_PER_GRAPH;
  cudaGraphExec_t *graph = &self->now.graphs[first_step % 2][self->now.raised];
  if (in_graphs > 0 && !*graph) TRY(capture_graph(self, first_step, graph, error));
  for (int64_t done = 0; done < in_graphs; done += STEPS_PER_GRAPH)
    CUDA_TRY(cudaGraphLaunch(*graph, self->stream));
  return launch_steps(self, first_step + in_graphs, steps - in_graphs, error);
}

icosa_status await_steps(backend *head, icosa_error *error) {
  const cuda_solver *self = (cuda_solver *)head;
  CUDA_TRY(cudaSetDevice(self->device));
  return cuda_outcome(cudaStreamSynchronize(self->stream), "cudaStreamSynchronize", error);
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
