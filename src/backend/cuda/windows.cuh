/* Finds the nodes that hold packed moments between two steps, and launches the kernel that streams
 * them. */
#pragma once

#include "backend/cuda/state.cuh"

namespace {

size_t window_bytes(const step_plan *plan) {
  return (size_t)plan->populations * WINDOW_PITCH * sizeof(real);
}

auto window_kernel(const path_state &now) {
  return now.shape.block_rows == 4 ? stream_packed<4> : stream_packed<5>;
}

/* The shape has no blocks unless at least half of the window's nodes are its own result. */
window_shape shape_window(const axis_plan *axis, int rows) {
  int before = 0, after = 0;
  for (const banded *op = axis->shifts; op < axis->shifts + axis->shift_count; op++)
    for (int row = 0; row < op->rows; row++) {
      before = max_int(before, row / rows * rows - op->start[row]);
      after = max_int(after, op->start[row] + op->width - round_up(row + 1, rows));
    }
  const int blocks = (WINDOW_LENGTH - before - after) / rows;
  return {before, 2 * blocks * rows >= WINDOW_LENGTH ? blocks : 0};
}

/* Packing pays where the step takes two passes anyway. It does not in double precision, which is
 * bound by arithmetic, since overlapping windows repeat some of that. The nodes in a body are not
 * packed, so it must not move. */
icosa_status plan_windows(cuda_solver *self, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  path_state &now = self->now;
  if (plan->precision != ICOSA_SINGLE || plan->stores_half || plan->collision != ICOSA_CENTRAL ||
      !now.reads_far || plan->bodies_move || now.path->method != FUSED || !now.fuses ||
      window_bytes(plan) > self->limits.shared_per_block)
    return ICOSA_OK;
  for (int a = 1; a < 3; a++)
    now.windows[a] = shape_window(&plan->axis[a], now.shape.block_rows);
  return allow_shared_memory(self, window_kernel(now), error);
}

/* Gives the axis along which windows stream a stage, or 0 if they do not. They take only a step's
 * first stage. Along x they stream the ghosts too, so the stage's periodic axes may go first. */
int window_axis(const cuda_solver *self, const stage &now) {
  const int a = now.filled > 0 ? now.filled : 2;
  return !now.streamed && now.axes >> a & 1 && self->now.windows[a].blocks ? a : 0;
}

/* The nodes that are packed before the step which `first` begins. Those that its ghosts are made
 * from keep their populations, and so do the absorbing layers. */
device_range packed_nodes(const cuda_solver *self, const stage &first) {
  if (!window_axis(self, first)) return {};
  device_range range = {{}, {self->grid.nodes[0], self->grid.nodes[1], self->grid.nodes[2]}};
  for (int a = 0; a < 3; a++) {
    const axis_plan *axis = &self->head.plan->axis[a];
    const auto kept = [&](int side) {
      const face_plan &face = axis->face[side];
      const int read = face.kinds ? face_layers(axis) : self->head.halo.sent[a][side].depth;
      return max_int(face.layer_nodes, a == first.filled ? read : 0);
    };
    range.first[a] = kept(0);
    range.extent[a] = max_int(0, range.extent[a] - kept(0) - kept(1));
  }
  return range;
}

icosa_status stream_by_windows(cuda_solver *self, int a, int filled, icosa_error *error) {
  const traced range("streaming");
  const step_plan *plan = self->head.plan;
  path_state &now = self->now;
  const window_shape shape = now.windows[a];
  const int ghosts_x = filled == 0 ? plan->axis[0].ghosts : 0,
            first_x = -round_up(ghosts_x, SECTOR), end_x = self->grid.nodes[0] + ghosts_x;
  const window_arguments job = {
      self->grid,
      populations(self, now.current_copy),
      populations(self, !now.current_copy),
      self->places.fields,
      now.packed_range,
      a,
      plan->axis[a].ghosts,
      shape.reach,
      shape.blocks,
      first_x,
      end_x,
      {divide_up(end_x - first_x, SECTOR),
       divide_up(self->grid.nodes[a], shape.blocks * now.shape.block_rows)}};
  now.current_copy = !now.current_copy;
  return launch(self, error, window_kernel(now),
                job.windows[0] * job.windows[1] * self->grid.nodes[3 - a], WINDOW_THREADS,
                window_bytes(plan), job);
}

} // namespace
