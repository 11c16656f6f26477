/* A step with several bounded axes, in little more than one pass over the memory.
 *
 * A later stage fills its ghosts from what the earlier ones have streamed, but few tiles read those
 * ghosts. So only a slab at each such boundary goes through the stages in turn. All that lies
 * between the slabs streams along every axis at once. Until it does, its part of the target is the
 * slabs' work space. */
#pragma once

#include "backend/cuda/launches.cuh"

namespace {

axis_slabs find_slabs(const axis_plan *axis, int tile) {
  const int nodes = axis->grid.nodes, layers = face_layers(axis);
  axis_slabs slabs = {{0, nodes / tile * tile}, {layers, nodes - layers}};
  int *inner = slabs.inner, *read = slabs.read;
  for (const banded *op = axis->shifts; op < axis->shifts + axis->shift_count; op++)
    for (int row = 0; row < nodes; row++) {
      if (op->start[row] < 0) inner[0] = max_int(inner[0], row + 1);
      if (op->start[row] + op->width > nodes) inner[1] = min_int(inner[1], row);
    }
  inner[0] = round_up(max_int(1, inner[0]), tile);
  inner[1] = min_int(inner[1], nodes - 1) / tile * tile;
  for (const banded *op = axis->shifts; op < axis->shifts + axis->shift_count; op++)
    for (int row = 0; row < nodes; row++) {
      if (row < inner[0]) read[0] = max_int(read[0], op->start[row] + op->width);
      if (row >= inner[1]) read[1] = min_int(read[1], op->start[row]);
    }
  read[0] = round_up(read[0], tile), read[1] = max_int(0, read[1]) / tile * tile;
  return slabs;
}

/* The work space holds a slab's sources and their ghosts at the near end of the inner nodes. It
 * holds the slab's own nodes, between two stages, at the far end. */
bool has_room(const step_plan *plan, int a, const axis_slabs &slabs, bool between_stages) {
  const axis_plan *axis = &plan->axis[a];
  const int nodes = axis->grid.nodes, *inner = slabs.inner;
  const int needed = max_int(slabs.read[0], nodes - slabs.read[1]) + axis->ghosts +
                     between_stages * max_int(inner[0], nodes - inner[1]);
  return needed + 2 * (alignment_along(a) - 1) <= inner[1] - inner[0];
}

/* Boundary slabs are used only if both orders of the stages have room for them. */
void plan_slabs(cuda_solver *self) {
  const step_plan *plan = self->head.plan;
  path_state &now = self->now;
  now.has_slabs = now.path->method == FUSED && (now.fuses || goes_by_cells(now)) && !now.reads_far;
  for (int a = 0; a < plan->dimensions && now.has_slabs; a++) {
    const axis_plan *axis = &plan->axis[a];
    if (axis->grid.wraps) continue;
    now.has_slabs = axis->face[0].kinds && axis->face[1].kinds; /* else it has a halo */
    now.slabs[a] = find_slabs(axis, unit_along(now, a));
  }
  for (int parity = 0; parity < 2 && now.has_slabs; parity++) {
    stage stages[3];
    const int count = stages_of_step(plan, parity, stages);
    now.has_slabs = count > 1;
    for (int i = 1; i < count && now.has_slabs; i++)
      now.has_slabs = has_room(plan, stages[i].filled, now.slabs[stages[i].filled], i < count - 1);
  }
}

/* The slabs take a dozen launches or more, so a small grid is better off with a pass for each
 * stage.
 */
bool uses_slabs(const cuda_solver *self) {
  const step_plan *plan = self->head.plan;
  const double least_bytes = plan->dimensions == 3 ? 64e6 : 32e6;
  return self->now.has_slabs &&
         (self->head.acts_large ||
          (double)self->grid.array_stride * plan->populations * sizeof(real) >= least_bytes);
}

/* `now` is the stage that fills this boundary, and `last` is the step's last stage. */
icosa_status step_slab(const cuda_solver *self, const stage *now, const stage *last, int side,
                       const node_range &rest, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  const int a = now->filled, nodes = self->grid.nodes[a], ghosts = plan->axis[a].ghosts,
            unit = alignment_along(a);
  const axis_slabs &slabs = self->now.slabs[a];
  node_range own = rest, read = rest;
  (side ? own.from : own.to)[a] = slabs.inner[side];
  (side ? read.from : read.to)[a] = slabs.read[side];
  real *target = populations(self, !self->now.current_copy);
  const auto moved_inwards = [&](int by) {
    return target + (int64_t)(side ? -by : by) * self->grid.stride[a];
  };
  const int thickness[2] = {slabs.inner[0], nodes - slabs.inner[1]};
  real *streamed = moved_inwards(round_up(thickness[side] + ghosts, unit));
  TRY(launch_tiles(self,
                   {populations(self, self->now.current_copy), streamed, now->streamed, false},
                   read, 0, plan->populations, error));
  TRY(fill_beside(self, *now, own, streamed, error));
  if (now != last) {
    real *next = moved_inwards((nodes - thickness[0] - thickness[1]) / unit * unit);
    TRY(launch_tiles(self, {streamed, next, now->axes, false}, own, 0, plan->populations, error));
    TRY(fill_beside(self, *last, own, streamed = next, error));
  }
  return launch_tiles(self, {streamed, target, last->axes, self->now.fuses}, own, 0,
                      plan->populations, error);
}

icosa_status step_by_slabs(cuda_solver *self, const stage stages[], int count, icosa_error *error) {
  const stage *last = stages + count - 1;
  real *source = populations(self, self->now.current_copy);
  node_range rest = plan_range(self->head.plan);
  TRY(fill_beside(self, stages[0], rest, source, error));
  for (const stage *now = stages + 1; now <= last; now++) {
    for (int side = 0; side < 2; side++)
      TRY(step_slab(self, now, last, side, rest, error));
    const int *inner = self->now.slabs[now->filled].inner;
    rest.from[now->filled] = inner[0], rest.to[now->filled] = inner[1];
  }
  self->now.current_copy = !self->now.current_copy;
  TRY(launch_tiles(self,
                   {source, populations(self, self->now.current_copy), last->streamed | last->axes,
                    self->now.fuses},
                   rest, 0, self->head.plan->populations, error));
  return self->now.fuses ? ICOSA_OK : collide_all(self, -1, error);
}

} // namespace
