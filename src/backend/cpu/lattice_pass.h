/* The vector kernel of on-lattice steps on a periodic grid, in place (the AA pattern of Bailey et
 * al. 2009). A row of nodes reads each population at its departure point, and writes the opposite
 * population there, since that is its destination. So no two rows touch the same memory. */
#pragma once

#include "backend/cpu/collide_row.h"
#include "kernels/physics/ghosts.h"

/* The row of an array that a row of nodes reads, and its cyclic shift along x. */
typedef struct {
  real *row;
  int turn;
} source_row;

INLINE source_row source_of(const cpu_solver *self, int array, int y, int z, bool moves) {
  const step_plan *plan = self->store.head.plan;
  const int *back = self->tables->steps_back[moves ? array : plan->arrays];
  const int ny = plan->axis[1].grid.nodes, nz = plan->axis[2].grid.nodes;
  y += back[1], z += back[2];
  real *row = store_at(self, 0, y < ny ? y : y - ny, z < nz ? z : z - nz);
  return (source_row){row + array * self->store.array_stride, back[0]};
}

/* With only the first of each pair moving, the two swap places, and so stream once. */
static void exchange_row(const cpu_solver *self, int y, int z, bool collides) {
  const step_plan *plan = self->store.head.plan;
  const int nodes = plan->axis[0].grid.nodes, length = self->tables->row_length;
  const int next_y = min_int(y + 1, plan->axis[1].grid.nodes - 1);
  const int64_t stride = self->store.array_stride;
  const int *opposite = self->tables->opposite;
  real *held = own_workspace(self)->spare;
  for (int array = 0; array < plan->arrays; array++) {
    const bool moves = collides || array < opposite[array];
    const source_row from = source_of(self, array, y, z, moves);
    if (nodes < length) store(held + array * stride + length - LANES, splat(0));
    copy_values(held + array * stride, from.row + from.turn, nodes - from.turn);
    copy_values(held + array * stride + nodes - from.turn, from.row, from.turn);
    if (array % 2) prefetch_values(source_of(self, array, next_y, z, moves).row, nodes);
  }
  if (collides) collide_row(self, (node){held, stride, held}, (int[]){0, y, z}, length);
  for (int array = 0; array < plan->stepped_arrays; array++) {
    const bool moves = collides || array < opposite[array];
    const source_row to = source_of(self, array, y, z, moves);
    copy_values(to.row + to.turn, held + opposite[array] * stride, nodes - to.turn);
    copy_values(to.row, held + opposite[array] * stride + nodes - to.turn, to.turn);
    if (array % 2 == 0) prefetch_values(source_of(self, array, next_y, z, moves).row, nodes);
  }
}

static void restore_and_collide_row(const cpu_solver *self, int y, int z) {
  const step_plan *plan = self->store.head.plan;
  const int length = self->tables->row_length;
  const int64_t stride = self->store.array_stride;
  real *row = store_at(self, 0, y, z);
  for (int array = 0; array < plan->populations; array++) {
    if (self->tables->opposite[array] != array + 1) continue;
    for (real *at = row + array * stride; at < row + array * stride + length; at += LANES) {
      const value first = load(at);
      store(at, load(at + stride));
      store(at + stride, first);
    }
  }
  const real *next = store_at(self, 0, min_int(y + 1, plan->axis[1].grid.nodes - 1), z);
  collide_row(self, (node){row, stride, next}, (int[]){0, y, z}, length);
}

static void run_lattice_steps(cpu_solver *self, bool two) {
  const step_plan *plan = self->store.head.plan;
  const int ys = plan->axis[1].grid.nodes, zs = plan->axis[2].grid.nodes;
  update_acceleration(plan, &self->tables->physics);
  trace_begin("streaming and collision");
#pragma omp parallel num_threads(plan->threads)
  for (int pass = 0; pass < 2; pass++) {
#pragma omp for collapse(2) schedule(static)
    for (int z = 0; z < zs; z++)
      for (int y = 0; y < ys; y++)
        if (pass == 0)
          exchange_row(self, y, z, two);
        else
          restore_and_collide_row(self, y, z);
  }
  trace_end();
}

static void prepare_lattice(cpu_solver *self) {
  const step_plan *plan = self->store.head.plan;
  for (int array = 0; array < plan->arrays; array++) {
    const int i = array % plan->set.count,
              opposite = image_of(&self->tables->physics, 0, FACE_WALL, i);
    self->tables->opposite[array] = array < plan->populations ? array - i + opposite : array;
    for (int a = 0; a < 3; a++)
      self->tables->steps_back[array][a] =
          modulo(plan_shift(plan, a, array)->start[0], plan->axis[a].grid.nodes);
  }
}
