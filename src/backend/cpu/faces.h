/* The vector kernel of the boundaries: one ghost_column in each lane. */
#pragma once

#include "backend/cpu/tables.h"
#include "kernels/physics/ghosts.h"

static void fill_vector(const cpu_solver *self, const ghost_column *c) {
  WITH_FLUID_KIND(self->store.head.plan, fill_ghosts, &self->tables->physics, c, 0, c->depth);
}

/* Works on a gathered copy, for columns that lie in different rows or follow different rules. The
 * remaining lanes are computed too, and dropped. */
static void fill_gathered(const cpu_solver *self, ghost_column column, int64_t lane_stride,
                          int lanes_used) {
  const step_plan *plan = self->store.head.plan;
  const real *kinds = column.given + GIVEN_KIND * column.stride;
  int wanted = 0;
  for (int lane = 0; lane < lanes_used; lane++)
    wanted += kinds[lane] == (real)column.kind;
  if (wanted == 0) return;
  const bool reads_cell =
      column.kind == FACE_EXTRAPOLATE ||
      needs_guard(&self->tables->physics, &column, kind_of(plan->dimensions, plan->compressible));
  const int inner = max_int(reads_cell ? column.cell_depth + 1 : 1,
                            is_among(&column, MIRRORING_FACES) ? column.depth : 1);
  const int64_t layer_size = (int64_t)plan->arrays * LANES, outward = column.outward;
  const int64_t array_stride = self->store.array_stride;
  real *stored = column.edge.first, *edge = own_workspace(self)->columns + (inner - 1) * layer_size;
  for (int lane = 0; lane < LANES; lane++)
    for (int64_t array = 0; array < plan->arrays; array++)
      for (int layer = 0; layer > -inner; layer--)
        edge[layer * layer_size + array * LANES + lane] =
            stored[min_int(lane, lanes_used - 1) * lane_stride + array * array_stride +
                   layer * outward];
  column.edge = node_at(edge, LANES);
  column.fields = fields_of(self, column.edge);
  column.outward = layer_size;
  fill_vector(self, &column);
  for (int lane = 0; lane < lanes_used; lane++)
    for (int64_t array = 0; array < plan->populations && kinds[lane] == (real)column.kind; array++)
      for (int layer = 1; layer <= column.depth; layer++)
        stored[lane * lane_stride + array * array_stride + layer * outward] =
            edge[layer * layer_size + array * LANES + lane];
}

static void fill_face(cpu_solver *self, const stage *now, int side, int64_t step) {
  const step_plan *plan = self->store.head.plan;
  const int a = now->filled;
  const axis_plan *axis = &plan->axis[a];
  const face_plan *face = &axis->face[side];
  const face_shape shape = plan_face_shape(plan, a);
  update_acceleration(plan, &self->tables->physics);
#pragma omp parallel for collapse(2) num_threads(plan->threads) schedule(static)
  for (int row = 0; row < shape.rows; row++)
    for (int first = 0; first < shape.columns; first += LANES) {
      int at[3];
      at[a] = side ? axis->grid.nodes - 1 : 0;
      at[shape.along] = first, at[shape.across] = row;
      const node edge = node_at(store_at(self, at[0], at[1], at[2]), self->store.array_stride);
      real *held = (real *)self->store.face[a][side] + (int64_t)row * shape.pitch + first;
      ghost_column column = {.axis = a,
                             .side = side,
                             .depth = axis->ghosts,
                             .cell_depth = axis->grid.cell.points - 1,
                             .streamed = now->streamed,
                             .edge = edge,
                             .fields = fields_of(self, edge),
                             .outward = side ? self->store.stride[a] : -self->store.stride[a],
                             .distance = self->tables->distance[a][side],
                             .given = held + first_given_field(face, step) * shape.field_size,
                             .held = held,
                             .stride = shape.field_size,
                             .averaging_rate = (real)face->averaging_rate};
      for (column.kind = 0; column.kind < FACE_KINDS; column.kind++) {
        if (!is_among(&column, face->kinds)) continue;
        if (a > 0 && has_one_kind(face->kinds))
          fill_vector(self, &column);
        else
          fill_gathered(self, column, self->store.stride[shape.along],
                        min_int(LANES, shape.columns - first));
      }
    }
}
