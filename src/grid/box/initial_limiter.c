#include "grid/box/initial_limiter.h"

#include <math.h>

/* A cell is tested at its nodes and at both of its ends along each axis. */
enum { MAX_TESTED = MAX_POINTS + 2, MAX_VALUES = MAX_TESTED * MAX_TESTED * MAX_TESTED };

enum { MASS, MOMENTUM, ENERGY = MOMENTUM + 3, CONSERVED_VALUES };

typedef struct {
  double of[CONSERVED_VALUES];
} conserved;

static const double MIN_SHARE = 0.5;

static double internal_energy(const conserved *c) {
  const double *m = c->of + MOMENTUM;
  return c->of[ENERGY] - (m[0] * m[0] + m[1] * m[1] + m[2] * m[2]) / (2 * c->of[MASS]);
}

static conserved between(const conserved *from, const conserved *to, double share) {
  conserved c;
  for (int i = 0; i < CONSERVED_VALUES; i++)
    c.of[i] = from->of[i] + share * (to->of[i] - from->of[i]);
  return c;
}

static conserved read_node(const step_plan *plan, const evaluation *done, int64_t offset) {
  double m[STATE_MOMENTS];
  for (int field = 0; field < STATE_MOMENTS; field++)
    m[field] = plan_get(plan, done->values, offset + field * done->field_stride);
  const double rho = 1 + m[MOMENT_DENSITY], *u = m + MOMENT_VELOCITY;
  return (conserved){
      {rho, rho * u[0], rho * u[1], rho * u[2],
       rho *
           (plan->two_cv * (1 + m[MOMENT_TEMPERATURE]) + u[0] * u[0] + u[1] * u[1] + u[2] * u[2]) /
           2}};
}

static void write_node(const step_plan *plan, const evaluation *done, int64_t offset,
                       const conserved *c) {
  const double rho = c->of[MASS], *m = c->of + MOMENTUM;
  const double moments[STATE_MOMENTS] = {rho - 1, m[0] / rho, m[1] / rho, m[2] / rho,
                                         2 * internal_energy(c) / (rho * plan->two_cv) - 1};
  for (int field = 0; field < STATE_MOMENTS; field++)
    plan_put(plan, done->values, offset + field * done->field_stride, moments[field]);
}

static int index_of(const int at[3]) { return (at[2] * MAX_TESTED + at[1]) * MAX_TESTED + at[0]; }

/* Adds the polynomial's values at both ends of each axis after those at the nodes. */
static void extend_to_ends(const step_plan *plan, node_range *points, conserved *values) {
  const basis *cell = &plan->axis[0].grid.cell;
  double weights[2][MAX_POINTS];
  basis_values(cell, 0, weights[0]), basis_values(cell, 1, weights[1]);
  for (int a = 0; a < plan->dimensions; a++) {
    node_range ends = *points;
    ends.from[a] = cell->points, points->to[a] = ends.to[a] = cell->points + 2;
    FOR_EACH_NODE (end, ends) {
      conserved sum = {{0}};
      int at[3] = {end[0], end[1], end[2]};
      for (at[a] = 0; at[a] < cell->points; at[a]++)
        for (int i = 0; i < CONSERVED_VALUES; i++)
          sum.of[i] += weights[end[a] - cell->points][at[a]] * values[index_of(at)].of[i];
      values[index_of(end)] = sum;
    }
  }
}

static double scale_to_keep(double least, double mean, double value) {
  return value >= least ? 1 : (mean - least) / (mean - value);
}

static int64_t offset_of(const evaluation *done, const int corner[3], const int node[3]) {
  int64_t offset = 0;
  for (int a = 0; a < 3; a++)
    offset += (corner[a] + node[a]) * done->stride[a];
  return offset;
}

static void limit_cell(const step_plan *plan, const evaluation *done, const int corner[3]) {
  const basis *cell = &plan->axis[0].grid.cell;
  const node_range nodes = {{0},
                            {cell->points, cell->points, plan->dimensions == 3 ? cell->points : 1}};
  conserved values[MAX_VALUES], mean = {{0}};
  double least_mass = INFINITY, least_energy = INFINITY, scale = 1, energy_scale = 1;
  FOR_EACH_NODE (node, nodes) {
    const conserved c = values[index_of(node)] =
        read_node(plan, done, offset_of(done, corner, node));
    const double weight = cell->weight[node[0]] * cell->weight[node[1]] *
                          (plan->dimensions == 3 ? cell->weight[node[2]] : 1);
    for (int i = 0; i < CONSERVED_VALUES; i++)
      mean.of[i] += weight * c.of[i];
    least_mass = fmin(least_mass, c.of[MASS]),
    least_energy = fmin(least_energy, internal_energy(&c));
  }
  node_range points = nodes;
  extend_to_ends(plan, &points, values);
  FOR_EACH_NODE (point, points)
    scale = fmin(scale, scale_to_keep(MIN_SHARE * least_mass, mean.of[MASS],
                                      values[index_of(point)].of[MASS]));
  /* The internal energy is concave in the conserved values, so the scale that its chord gives is
   * safe. */
  FOR_EACH_NODE (point, points) {
    const conserved c = between(&mean, &values[index_of(point)], scale);
    energy_scale = fmin(energy_scale, scale_to_keep(MIN_SHARE * least_energy,
                                                    internal_energy(&mean), internal_energy(&c)));
  }
  if (scale * energy_scale == 1) return;
  FOR_EACH_NODE (node, nodes) {
    const conserved c = between(&mean, &values[index_of(node)], scale * energy_scale);
    write_node(plan, done, offset_of(done, corner, node), &c);
  }
}

void limit_initial_cells(const subdomain *sub, const evaluation *done) {
  const step_plan *plan = &sub->plan;
  int cells[3];
  for (int a = 0; a < 3; a++)
    cells[a] = (done->nodes.to[a] - done->nodes.from[a]) / plan->axis[a].grid.cell.points;
  const int points = plan->axis[0].grid.cell.points;
#pragma omp parallel for num_threads(plan->threads)
  for (int64_t i = 0; i < (int64_t)cells[0] * cells[1] * cells[2]; i++)
    limit_cell(plan, done,
               (int[]){(int)(i % cells[0]) * points, (int)(i / cells[0] % cells[1]) * points,
                       (int)(i / cells[0] / cells[1]) * points});
}
