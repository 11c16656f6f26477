#include "grid/initial_limiter.h"

#include <math.h>
#include <string.h>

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

static conserved conserved_of(const step_plan *plan, const double m[STATE_MOMENTS]) {
  const double rho = 1 + m[MOMENT_DENSITY], *u = m + MOMENT_VELOCITY;
  return (conserved){
      {rho, rho * u[0], rho * u[1], rho * u[2],
       rho *
           (plan->two_cv * (1 + m[MOMENT_TEMPERATURE]) + u[0] * u[0] + u[1] * u[1] + u[2] * u[2]) /
           2}};
}

static void put_moments(const step_plan *plan, const conserved *c, double out[STATE_MOMENTS]) {
  const double rho = c->of[MASS], *m = c->of + MOMENTUM;
  const double moments[STATE_MOMENTS] = {rho - 1, m[0] / rho, m[1] / rho, m[2] / rho,
                                         2 * internal_energy(c) / (rho * plan->two_cv) - 1};
  memcpy(out, moments, sizeof moments);
}

static int index_of(const int at[3]) { return (at[2] * MAX_TESTED + at[1]) * MAX_TESTED + at[0]; }

/* Adds the polynomial's values at both ends of each axis after those at the nodes. */
static void extend_to_ends(const step_plan *plan, node_range *points, conserved *values) {
  const basis *cell = &plan->cell;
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

bool limit_initial_cell(const step_plan *plan, const double *shares,
                        double (*moments)[STATE_MOMENTS]) {
  const basis *cell = &plan->cell;
  const node_range nodes = {{0},
                            {cell->points, cell->points, plan->dimensions == 3 ? cell->points : 1}};
  conserved values[MAX_VALUES] = {{{0}}}, mean = {{0}};
  double least_mass = INFINITY, least_energy = INFINITY, scale = 1, energy_scale = 1;
  FOR_EACH_NODE (node, nodes) {
    const int64_t index = range_index(&nodes, node[0], node[1], node[2]);
    const conserved c = values[index_of(node)] = conserved_of(plan, moments[index]);
    for (int i = 0; i < CONSERVED_VALUES; i++)
      mean.of[i] += shares[index] * c.of[i];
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
  if (scale * energy_scale == 1) return false;
  FOR_EACH_NODE (node, nodes) {
    const conserved c = between(&mean, &values[index_of(node)], scale * energy_scale);
    put_moments(plan, &c, moments[range_index(&nodes, node[0], node[1], node[2])]);
  }
  return true;
}
