/* The vector kernel of the absorbing layers. A vector may reach beyond a layer along x; its table
 * is 0 there, so those nodes keep their state. */
#pragma once

#include "backend/cpu/tables.h"
#include "kernels/physics/layer.h"

INLINE void visit_layer_row(const model *m, layer_node at, int columns, bool absorbing,
                            const fluid_kind kind) {
  const int along = at.axis == 0 ? LANES : 0;
  for (int x = 0; x < columns; x += LANES) {
    if (absorbing)
      absorb(m, &at, kind);
    else
      find_mean_flux(m, &at, kind);
    at.populations.first += LANES, at.fields.first += LANES, at.stored.first += LANES;
    at.index += along, at.table += along;
  }
}

static void visit_layer(const cpu_solver *self, int a, int side, bool absorbing) {
  const step_plan *plan = self->store.head.plan;
  const face_plan *face = &plan->axis[a].face[side];
  const layer_shape shape = plan_layer_shape(plan, a, side);
  const node_range *nodes = &shape.nodes;
  real *values = self->store.face[a][side];
#pragma omp for collapse(2) schedule(static)
  for (int z = nodes->from[2]; z < nodes->to[2]; z++)
    for (int y = nodes->from[1]; y < nodes->to[1]; y++) {
      const int first[3] = {nodes->from[0] / LANES * LANES, y, z};
      const node n = node_at(store_at(self, first[0], y, z), self->store.array_stride);
      const layer_node at = {
          a,
          first[a] - nodes->from[a],
          face->layer_nodes,
          face->layer_reach,
          n,
          fields_of(self, n),
          node_at(values + shape.fields + layer_offset_of(&shape, first), shape.field_size),
          shape.stride[a],
          values + shape.constants,
          values + shape.table + layer_column_of(&shape, a, first[a]),
          shape.table_pitch};
      WITH_FLUID_KIND(plan, visit_layer_row, &self->tables->physics, at, nodes->to[0] - first[0],
                      absorbing);
    }
}

static void absorb_in_layers(cpu_solver *self) {
  const step_plan *plan = self->store.head.plan;
  trace_begin("absorbing layers");
#pragma omp parallel num_threads(plan->threads)
  for (int absorbing = 0; absorbing < 2; absorbing++)
    for (int i = 0; i < 6; i++)
      if (plan->axis[i / 2].face[i % 2].layer_nodes) visit_layer(self, i / 2, i % 2, absorbing);
  trace_end();
}
