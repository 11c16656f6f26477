/* The launches that a step is made of. */
#pragma once

#include "backend/cuda/cells.cuh"
#include "backend/cuda/halo.cuh"

namespace {

ghost_column first_column(const cuda_solver *self, const stage &now, int side,
                          const node_range &nodes, real *origin) {
  const int a = now.filled;
  const axis_plan &axis = self->head.plan->axis[a];
  const face_shape shape = plan_face_shape(self->head.plan, a);
  const device_grid &grid = self->grid;
  const int column = nodes.from[shape.along], row = nodes.from[shape.across];
  const int edge = side * (grid.nodes[a] - 1) * grid.stride[a] + column * grid.stride[shape.along] +
                   row * grid.stride[shape.across];
  real *held = self->face[a][side] + column + (int64_t)row * shape.pitch;
  return {a,
          side,
          axis.ghosts,
          axis.grid.cell.points - 1,
          FACE_KINDS,
          now.streamed,
          {origin + edge, grid.array_stride, nullptr},
          {self->places.fields + edge, grid.array_stride, nullptr},
          side ? grid.stride[a] : -grid.stride[a],
          self->distance[a][side],
          held + first_given_field(&axis.face[side], 0) * shape.field_size,
          held,
          shape.field_size,
          (real)axis.face[side].averaging_rate,
          {}};
}

/* Fills those of the stage's ghosts that touch `nodes`. `origin` is node (0, 0, 0). */
icosa_status fill_beside(const cuda_solver *self, const stage &now, const node_range &nodes,
                         real *origin, icosa_error *error) {
  const traced range("boundaries");
  const step_plan *plan = self->head.plan;
  const axis_plan &axis = plan->axis[now.filled];
  const face_shape shape = plan_face_shape(plan, now.filled);
  face_arguments face = {{},
                         {nodes.to[shape.along] - nodes.from[shape.along],
                          nodes.to[shape.across] - nodes.from[shape.across]},
                         {self->grid.stride[shape.along], self->grid.stride[shape.across]},
                         shape.pitch,
                         self->clock};
  const bool touched[2] = {nodes.from[now.filled] == 0, nodes.to[now.filled] == axis.grid.nodes};
  int sides = 0;
  for (int side = 0; side < 2; side++)
    if (touched[side] && axis.face[side].kinds)
      face.sides[sides++] = {first_column(self, now, side, nodes, origin),
                             axis.face[side].time_levels};
  if (sides == 0) return ICOSA_OK;
  const node_block block = block_for_nodes(plan);
  const int ghosts = face.extent[0] * face.extent[1] * axis.ghosts;
  return launch(self, error, FOR_FLUID_KIND(plan, fill_face),
                dim3(divide_up(ghosts, block.threads), sides), block.threads, block.bytes, face);
}

icosa_status limit(cuda_solver *self, icosa_error *error) {
  const traced range("limiter");
  const step_plan *plan = self->head.plan;
  const int cells = plan->axis[0].grid.cells * plan->axis[1].grid.cells * plan->axis[2].grid.cells;
  return launch(self, error, plan->dimensions == 3 ? limit_cells<3> : limit_cells<2>,
                divide_up(cells, NODE_ROWS), dim3(WARP, NODE_ROWS), 0, self->grid,
                populations(self, self->now.current_copy));
}

/* Streaming moves every array by spare_arrays, so it starts at the end that has room. */
int array_in_turn(const cuda_solver *self, int done, int count) {
  return self->now.current_copy ? done : self->head.plan->populations - done - count;
}

/* `nodes` start on a unit. A pass that collides takes all arrays. */
icosa_status launch_tiles(const cuda_solver *self, const tile_pass &pass, const node_range &nodes,
                          int first_array, int arrays, icosa_error *error) {
  const traced range(pass.colliding ? "streaming and collision" : "streaming");
  const step_plan *plan = self->head.plan;
  const path_state &now = self->now;
  if (goes_by_cells(now)) return launch_cells(self, pass, nodes, first_array, arrays, error);
  stream_arguments job = {self->grid, now.shape, pass.source, pass.target, pass.axes, {}, {}};
  int *tiles = job.tiles;
  for (int a = 0; a < 3; a++) {
    job.first_tile[a] = nodes.from[a] / job.shape.size[a];
    tiles[a] = divide_up(nodes.to[a] - nodes.from[a], job.shape.size[a]);
  }
  if (!(pass.axes >> 1 & 1)) job.shape.strip = 1;
  if (!(pass.axes >> 2 & 1)) job.shape.strip = tiles[1];
  if (pass.colliding)
    return launch(self, error, FOR_COLLISION(plan, stream_and_collide_tiles),
                  tiles[0] * tiles[1] * tiles[2], dim3(WARP, now.fused_warps), now.fused_bytes, job,
                  self->places, now.packed_range);
  const bool of_four = now.shape.block_rows == 4;
  const auto kernel = plan->dimensions == 3 ? (of_four ? stream_tiles<3, 4> : stream_tiles<3, 5>)
                                            : (of_four ? stream_tiles<2, 4> : stream_tiles<2, 5>);
  for (int done = 0; done < (pass.axes & 1 ? now.shape.columns : 1); done += WARP)
    TRY(launch(self, error, kernel,
               dim3(tiles[0] * divide_up(tiles[1], STREAM_WARPS) * tiles[2], arrays),
               dim3(WARP, STREAM_WARPS), 0, job, first_array, done));
  return ICOSA_OK;
}

/* Each slab is written where the sources of earlier ones lay. */
icosa_status slide_slabs(cuda_solver *self, const tile_pass &pass, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  const sliding &slide = self->now.slide;
  const int a = slide.axis, nodes = self->grid.nodes[a], slabs = divide_up(nodes, slide.slab);
  if (self->grid.wraps[a] && pass.axes >> a & 1 && slide.reach > 0) {
    wrap_arguments job = {
        self->grid, {}, {}, a, plan->populations, populations(self, self->now.current_copy)};
    for (int b = 0; b < 3; b++) {
      job.ghosts[b] = b == a ? slide.reach : plan->axis[b].ghosts;
      job.extent[b] = 2 * job.ghosts[b] + (b == a ? 0 : self->grid.nodes[b]);
    }
    TRY(launch_on_nodes(self, error, copy_wrapped_ends, job.extent, job));
  }
  for (int done = 0; done < slabs; done++) {
    node_range slab = plan_range(plan);
    slab.from[a] = (self->now.current_copy ? done : slabs - 1 - done) * slide.slab;
    slab.to[a] = min_int(nodes, slab.from[a] + slide.slab);
    TRY(launch_tiles(self, pass, slab, 0, plan->populations, error));
  }
  self->now.current_copy = !self->now.current_copy;
  return ICOSA_OK;
}

icosa_status stream_by_tiles(cuda_solver *self, unsigned axes, bool colliding, int next_axis,
                             icosa_error *error) {
  const step_plan *plan = self->head.plan;
  path_state &now = self->now;
  const tile_pass pass = {populations(self, now.current_copy), populations(self, !now.current_copy),
                          axes, colliding};
  if (now.slide.gap) return slide_slabs(self, pass, error);
  if (now.path->method == FUSED) {
    now.current_copy = !now.current_copy;
    return edges_first(self, next_axis, next_axis < 0 ? 1 : unit_along(now, next_axis), error,
                       [&](const node_range &nodes) {
                         return launch_tiles(self, pass, nodes, 0, plan->populations, error);
                       });
  }
  for (int done = 0; done < plan->populations; done += now.spare_arrays) {
    const int count = min_int(now.spare_arrays, plan->populations - done);
    TRY(launch_tiles(self, pass, plan_range(plan), array_in_turn(self, done, count), count, error));
  }
  now.current_copy = !now.current_copy;
  return ICOSA_OK;
}

icosa_status stream_by_gemm(cuda_solver *self, int a, icosa_error *error) {
  const traced range("streaming");
  const step_plan *plan = self->head.plan;
  const device_grid &grid = self->grid;
  const int ghosts = plan->axis[a].ghosts, rows = grid.nodes[a], columns = rows + 2 * ghosts,
            batched = a == 2 ? 1 : 2;
  for (int done = 0; done < plan->populations; done++) {
    const int array = array_in_turn(self, done, 1);
    const real *matrix =
        self->now.matrices[a] + (int64_t)plan->axis[a].shift_of[array] * rows * columns;
    const real *source = populations(self, self->now.current_copy) + array * grid.array_stride -
                         ghosts * grid.stride[a];
    real *target = populations(self, !self->now.current_copy) + array * grid.array_stride;
    const blas_product along_x = {true,
                                  rows,
                                  grid.nodes[1],
                                  columns,
                                  grid.nodes[2],
                                  {matrix, columns, 0},
                                  {source, grid.stride[1], grid.stride[2]},
                                  {target, grid.stride[1], grid.stride[2]}},
                       across_x = {false,
                                   grid.nodes[0],
                                   rows,
                                   columns,
                                   grid.nodes[batched],
                                   {source, grid.stride[a], grid.stride[batched]},
                                   {matrix, columns, 0},
                                   {target, grid.stride[a], grid.stride[batched]}};
    TRY(blas_multiply(self->blas, plan->precision, a == 0 ? &along_x : &across_x, error));
  }
  self->now.current_copy = !self->now.current_copy;
  return ICOSA_OK;
}

icosa_status collide_range(cuda_solver *self, const node_range &nodes, icosa_error *error) {
  const traced range("collision");
  device_range part;
  for (int a = 0; a < 3; a++)
    part.first[a] = nodes.from[a], part.extent[a] = nodes.to[a] - nodes.from[a];
  const node_block block = block_for_nodes(self->head.plan);
  const dim3 threads(min_int(WARP, block.threads), divide_up(block.threads, WARP));
  return launch(self, error, FOR_COLLISION(self->head.plan, collide_nodes),
                divide_up(part.extent[0], threads.x) * divide_up(part.extent[1], threads.y) *
                    part.extent[2],
                threads, block.bytes, self->grid, part, populations(self, self->now.current_copy),
                self->places);
}

/* `next_axis` is the one whose halo is exchanged next, or -1. */
icosa_status collide_all(cuda_solver *self, int next_axis, icosa_error *error) {
  if (self->head.plan->positivity) TRY(limit(self, error));
  return edges_first(self, next_axis, next_axis == 0 ? WARP : 1, error,
                     [&](const node_range &nodes) { return collide_range(self, nodes, error); });
}

} // namespace
