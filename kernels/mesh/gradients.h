/* The diagnostics and the subgrid viscosity at one node of a mesh. It works on scalars. */
#pragma once

#include "kernels/mesh/layout.h"
#include "kernels/physics/integrands.h"

typedef struct {
  int cell, layer, node;
} mesh_node;

/* The moments of one node, among those of its cell in the layout of the populations. */
typedef struct {
  const real *own;
  int64_t stride;
} node_moments;

INLINE real metric_at(const mesh_layout *mesh, mesh_node at, int which) {
  return TABLE(real, mesh,
               NODE_METRICS)[((int64_t)at.cell * METRICS + which) * mesh->pitch + at.node];
}

INLINE real layer_metric(const mesh_layout *mesh, mesh_node at, int which) {
  return TABLE(real, mesh, LAYER_METRICS)[at.layer * LAYER_METRIC_COUNT + which];
}

/* Sums one component of the velocity along the line of nodes through this one: in r, s or z. */
INLINE real sum_along(const mesh_layout *mesh, mesh_node at, node_moments flow, int component,
                      int line, bool of_highest) {
  const int n = mesh->points,
            place = line == 0   ? at.node % n
                    : line == 1 ? at.node / n
                                : at.layer % n,
            step = line == 0   ? 1
                   : line == 1 ? n
                               : mesh->pitch;
  const real *weights = TABLE(real, mesh, LINE_SLOPES) + (of_highest ? n : place) * n,
             *first = flow.own + (MOMENT_VELOCITY + component) * flow.stride - place * step;
  real sum = 0;
  for (int k = 0; k < n; k++)
    sum += weights[k] * first[k * step];
  return sum;
}

INLINE void velocity_gradient(const mesh_layout *mesh, mesh_node at, node_moments flow,
                              real gradient[3][3], const fluid_kind kind) {
  UNROLL
  for (int a = 0; a < 3; a++) {
    gradient[a][0] = gradient[a][1] = gradient[a][2] = 0;
    if (a >= kind.dimensions) continue;
    const real by_r = sum_along(mesh, at, flow, a, 0, false),
               by_s = sum_along(mesh, at, flow, a, 1, false);
    gradient[a][0] = by_r * metric_at(mesh, at, R_BY_X) + by_s * metric_at(mesh, at, S_BY_X);
    gradient[a][1] = by_r * metric_at(mesh, at, R_BY_Y) + by_s * metric_at(mesh, at, S_BY_Y);
    if (kind.dimensions == 3)
      gradient[a][2] = sum_along(mesh, at, flow, a, 2, false) * layer_metric(mesh, at, LAYER_SLOPE);
  }
}

/* Adds the node's part of the means, and takes it into the maxima. */
INLINE void add_node_totals(const model *m, const mesh_layout *mesh, mesh_node at,
                            node_moments flow, double totals[TOTALS], const fluid_kind kind) {
  real gradient[3][3], out[TOTALS];
  velocity_gradient(mesh, at, flow, gradient, kind);
  integrands(m, flow.own, flow.stride, gradient, out, kind);
  const double share =
      (double)metric_at(mesh, at, SHARE_OF_MESH) * layer_metric(mesh, at, SHARE_OF_SPAN);
  UNROLL
  for (int i = 0; i < TOTALS; i++)
    totals[i] = i < MEANS ? totals[i] + share * out[i] : out[i] > totals[i] ? out[i] : totals[i];
  if (at.node > 0 || at.layer % mesh->points > 0) return;
  const real first_weight = TABLE(real, mesh, LINE_SLOPES)[(mesh->points + 1) * mesh->points];
  const double whole_cell =
      share / metric_at(mesh, at, SHARE_OF_CELL) / (kind.dimensions == 3 ? first_weight : 1);
  for (int i = 0; i < kind.dimensions * kind.dimensions; i++) {
    const real highest = sum_along(mesh, at, flow, i / kind.dimensions, i % kind.dimensions, true);
    totals[MEAN_NOISE2] += whole_cell * highest * highest;
  }
}

INLINE real eddy_viscosity(icosa_subgrid which, const mesh_layout *mesh, mesh_node at,
                           node_moments flow, const fluid_kind kind) {
  real gradient[3][3];
  velocity_gradient(mesh, at, flow, gradient, kind);
  return metric_at(mesh, at, PLANE_MIXING) * layer_metric(mesh, at, LAYER_MIXING) *
         eddy_rate(which, gradient);
}
