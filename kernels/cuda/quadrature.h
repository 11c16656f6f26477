/* The diagnostics at one quadrature point, from the nodes' moments in device_grid order. */
#pragma once

#include "device_grid.h"
#include "kernels/physics/integrands.h"

typedef struct {
  device_operator slope[3]; /* the point's node is start + point % width */
  int points[3];
  real highest[ICOSA_MAX_ORDER +
               1]; /* the basis's `highest`, divided by the root of a corner's share of a cell */
} device_quadrature;

/* The moments at a quadrature point, their gradient, and the squares of the velocity's highest
 * polynomial along the three lines of nodes through it. */
typedef struct {
  const real *moments;
  real gradient[3][3], noise;
} point_flow;

/* `grid` describes the moments, with one array for each. */
INLINE point_flow flow_at_point(const device_grid *grid, const device_quadrature *rule,
                                const real *moments, const int point[3], const fluid_kind kind) {
  int first[3], own[3];
  UNROLL
  for (int a = 0; a < 3; a++) {
    first[a] = rule->slope[a].start[point[a]];
    own[a] = stored_index(grid, a, first[a] + point[a] % rule->slope[a].width) * grid->stride[a];
  }
  const real *here = moments + (own[0] + own[1] + own[2]);
  point_flow flow = {here, {{0}}, 0};
  UNROLL
  for (int b = 0; b < kind.dimensions; b++) {
    const device_operator *slope = &rule->slope[b];
    real highest[3] = {0, 0, 0};
    for (int k = 0; k < slope->width; k++) {
      const real weight =
          slope->weight[b == 0 ? k * slope->pitch + point[b] : point[b] * slope->width + k];
      const real *there = here + (stored_index(grid, b, first[b] + k) * grid->stride[b] - own[b]);
      UNROLL
      for (int a = 0; a < kind.dimensions; a++) {
        const real u = there[(MOMENT_VELOCITY + a) * grid->array_stride];
        flow.gradient[a][b] += weight * u, highest[a] += rule->highest[k] * u;
      }
    }
    flow.noise += dot(highest, highest, kind);
  }
  return flow;
}

INLINE void integrands_at(const model *m, const device_grid *grid, const device_quadrature *rule,
                          const real *moments, const int point[3], real out[TOTALS],
                          const fluid_kind kind) {
  point_flow flow = flow_at_point(grid, rule, moments, point, kind);
  const bool corner = point[0] % rule->slope[0].width == 0 &&
                      point[1] % rule->slope[1].width == 0 && point[2] % rule->slope[2].width == 0;
  integrands(m, flow.moments, grid->array_stride, flow.gradient, out, kind);
  out[MEAN_NOISE2] = corner ? flow.noise : 0;
}
