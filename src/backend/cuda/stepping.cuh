/* Turns steps into launches, and launches into graphs. Only an exchange of halos waits for the
 * device. */
#pragma once

#include "backend/cuda/layers.cuh"
#include "backend/cuda/placing.cuh"
#include "backend/cuda/slabs.cuh"
#include "backend/cuda/windows.cuh"

namespace {

/* The last stage of a step collides too. `next` has no axes if the advance ends here. */
icosa_status run_stage(cuda_solver *self, stage now, bool last, const stage &next,
                       icosa_error *error) {
  /* No halo may leave before the absorbing layers act. */
  const int next_axis = self->head.plan->has_layers ? -1 : next.filled;
  const cuda_method method = self->now.path->method;
  if (now.filled >= 0)
    TRY(fill_beside(self, now, plan_range(self->head.plan),
                    populations(self, self->now.current_copy), error));
  if (has_halo(&self->head, now.filled)) TRY(exchange_halo(self, now.filled, error));
  if (const int a = window_axis(self, now)) {
    TRY(stream_by_windows(self, a, now.filled, error));
    now.axes &= ~(1U << a);
    if (!last) return ICOSA_OK;
  }
  if (last) self->now.packed_range = packed_nodes(self, next);
  const unsigned across = 1U << 1 | 1U << 2;
  const bool all_arrays = method == FUSED || self->now.slide.gap;
  if (all_arrays && self->now.reads_far && (now.axes & across) == across) {
    const unsigned earlier = now.axes & ~(now.filled == 2 ? 1U << 1 : 1U << 2);
    TRY(stream_by_tiles(self, earlier, false, -1, error));
    now.axes &= ~earlier;
  }
  if (all_arrays && (!last || self->now.fuses))
    return stream_by_tiles(self, now.axes, last, next_axis, error);
  if (method != GEMM) TRY(stream_by_tiles(self, now.axes, false, -1, error));
  if (method == GEMM && now.filled >= 0) TRY(stream_by_gemm(self, now.filled, error));
  for (int a = 0; a < 3 && method == GEMM; a++)
    if (now.axes >> a & 1 && a != now.filled) TRY(stream_by_gemm(self, a, error));
  if (!last) return ICOSA_OK;
  return collide_all(self, next_axis, error);
}

/* `ending` says that the populations are read after these steps. */
icosa_status launch_steps(cuda_solver *self, int64_t first_step, int64_t steps, bool ending,
                          icosa_error *error) {
  for (int64_t step = first_step, end = first_step + steps; step < end; step++) {
    stage stages[6];
    const int count = stages_of_step(self->head.plan, step, stages);
    stages_of_step(self->head.plan, step + 1, stages + count);
    if (ending && step + 1 == end) stages[count] = {-1, 0, 0};
    TRY(take_queued_fields(self, error));
    if (self->motion.values) TRY(place_bodies(self, self->clock, error));
    if (uses_slabs(self)) TRY(step_by_slabs(self, stages, count, error));
    for (int i = 0; i < count && !uses_slabs(self); i++)
      TRY(run_stage(self, stages[i], i == count - 1, stages[i + 1], error));
    if (self->head.plan->has_layers) TRY(run_layers(self, error));
    if (self->clock) TRY(launch(self, error, move_clock, 1, 1, 0, self->clock));
  }
  return ICOSA_OK;
}

/* Two steps bring the order of the stages back to what it was. Capturing runs nothing, so the
 * populations stay in their copy. */
icosa_status capture_graph(cuda_solver *self, int64_t first_step, step_graph *captured,
                           icosa_error *error) {
  const bool current_copy = self->now.current_copy;
  const icosa_status status = capture(
      self, [&] { return launch_steps(self, first_step, STEPS_PER_GRAPH, false, error); },
      &captured->executable, error);
  captured->final_copy = self->now.current_copy;
  self->now.current_copy = current_copy;
  return status;
}

/* A graph holds the addresses of the copy that it starts from. If its steps make an odd number of
 * passes they end in the other copy, and two graphs take turns. */
icosa_status launch_graph(cuda_solver *self, int64_t first_step, icosa_error *error) {
  step_graph *graph = &self->now.graphs[first_step % 2][self->now.current_copy];
  if (!graph->executable) TRY(capture_graph(self, first_step, graph, error));
  CUDA_TRY(cudaGraphLaunch(graph->executable, self->stream));
  self->now.current_copy = graph->final_copy;
  return ICOSA_OK;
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
  /* Steps in the graph read and write packed moments. The first step reads full populations and the
   * last writes them, so both run outside it. */
  const int64_t apart = steps > 1 && (self->now.windows[1].blocks || self->now.windows[2].blocks),
                between = steps - 2 * apart,
                in_graphs = exchanges_halos(self) || !head->uses_graphs
                                ? 0
                                : between - between % STEPS_PER_GRAPH,
                next = first_step + apart;
  TRY(launch_steps(self, first_step, apart, false, error));
  for (int64_t done = 0; done < in_graphs; done += STEPS_PER_GRAPH)
    TRY(launch_graph(self, next + done, error));
  return launch_steps(self, next + in_graphs, steps - apart - in_graphs, true, error);
}

} // namespace
