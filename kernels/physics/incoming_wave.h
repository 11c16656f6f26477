/* The sound wave that runs from an open boundary into the box, w = p - rho c u. Plane sound leaves
 * with w = 0. */
#pragma once

#include "ghost_column.h"

INLINE value incoming_wave(const ghost_column *column, const flow_state *s,
                           const flow_state *outside, value z) {
  return excess_pressure(s) - excess_pressure(outside) -
         z * (outward_part(column, s->u) - outward_part(column, outside->u));
}

/* 1 in a boundary layer, whose velocity changes along the stream without any wave. */
INLINE value thin_layer_share(const model *m, const ghost_column *column, const flow_state *edge,
                              value stretching, const fluid_kind kind) {
  const raw_moments r = sum_moments(m, column->edge, TO_SECOND, kind);
  const hermite_terms departure = departure_of(m, &r, edge, kind);
  const value normal[3] = {splat(normal_of(column, 0)), splat(normal_of(column, 1)),
                           splat(normal_of(column, 2))};
  value stress = splat(0);
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    if (a != column->axis) stress += value_abs(stress_times(departure.f2, normal, a, kind));
  const value shear = 2 * stress / (1 + excess_pressure(edge)); /* where tau is near 1/2 */
  return value_clamp(shear / (THIN_LAYER_RATIO * value_abs(stretching) + (real)1e-30) - 1, 0, 1);
}

/* By how much the wave changes over the last cell. The geometric mean of the impedances lets a
 * shock pass. */
INLINE value wave_over_cell(const model *m, const ghost_column *column, const flow_state *edge,
                            const fluid_kind kind) {
  const flow_state first = node_state(m, layer_of(column, -column->cell_depth), kind);
  const value stretching = (outward_part(column, edge->u) - outward_part(column, first.u)) /
                           (column->distance[column->cell_depth] - column->distance[0]);
  const value z = value_sqrt(value_max(impedance(m, edge) * impedance(m, &first), splat(0)));
  return incoming_wave(column, edge, &first,
                       z * (1 - thin_layer_share(m, column, edge, stretching, kind)));
}
