#include "solver/planning.h"

#include "base/error.h"
#include "base/numbers.h"

#include "parallel/ranks.h"
#include "solver/boundaries.h"
#include "problem/validate.h"

#include <math.h>
#include <stdio.h>

/* The most cells that one shift can span. */
static int cells_spanned(const grid_axis *axis, double distance) {
  int most = 1, end = 0;
  double span = 0;
  for (int first = 0; first < axis->cells; span -= axis_width(axis, first++)) {
    while (span < distance * (1 - 1e-12) && end - first < axis->cells)
      span += axis_width(axis, end++);
    most = max_int(most, end - first);
  }
  return most;
}

icosa_status split_domain(const flow_domain *domain, int ranks, partition *split,
                          icosa_error *error) {
  int fewest[3];
  for (int a = 0; a < 3; a++) {
    const bool padded =
        domain->problem.scheme.streaming == ICOSA_PROJECTION && !domain->axes[a].uniform;
    fewest[a] = cells_spanned(&domain->axes[a], domain_reach(domain, a)) + padded;
  }
  return partition_create(domain->axes, domain->set.dimensions, fewest, ranks, split, error);
}

static icosa_status plan_shifts(const flow_domain *domain, int a, arena *memory, axis_plan *axis,
                                icosa_error *error) {
  const icosa_set *set = &domain->set;
  const shift_method method = domain->problem.time.on_lattice ? BY_WHOLE_NODES
                              : domain->problem.scheme.streaming == ICOSA_PROJECTION
                                  ? BY_PROJECTION
                                  : BY_INTERPOLATION;
  double speeds[ICOSA_MAX_VELOCITIES + 1] = {0};
  axis->shift_count = 1;
  for (int i = 0; i < set->count; i++) {
    int s = 0;
    while (s < axis->shift_count && speeds[s] != set->velocity[i][a])
      s++;
    if (s == axis->shift_count) speeds[axis->shift_count++] = set->velocity[i][a];
    axis->shift_of[i] = (uint16_t)s;
    if (domain->problem.fluid.compressible) axis->shift_of[set->count + i] = (uint16_t)s;
  }
  axis->shifts = ARENA_NEW(memory, banded, axis->shift_count);
  if (!axis->shifts) return OUT_OF_MEMORY(error);
  for (int s = 0; s < axis->shift_count; s++) {
    banded *op = &axis->shifts[s];
    TRY(shift_operator(&axis->grid, method, speeds[s] * domain->unit.speed * domain->unit.time,
                       memory, op, error));
    if (!axis->grid.wraps)
      axis->ghosts = max_int(axis->ghosts, max_int(-op->lowest, op->highest + 1 - op->rows));
  }
  if (axis->ghosts <= axis->grid.nodes) return ICOSA_OK;
  return BAD_INPUT(error, "time.step = %g: too long for the %d cells of axis %c", domain->unit.time,
                   axis->grid.cells, AXIS_NAME(a));
}

static icosa_status plan_sponge(const flow_domain *domain, int a, int side, arena *memory,
                                step_plan *plan, icosa_error *error) {
  const icosa_sponge *sponge = &domain->problem.sponges[a][side];
  if (sponge->strength == 0) return ICOSA_OK;
  char key[32];
  snprintf(key, sizeof key, "sponges.%s.state", side_name(a, side));
  double target[SPONGE_FIELDS] = {[SPONGE_RATE] = 1};
  TRY(domain_moments(domain, &(icosa_flow){.uniform = sponge->state}, key, (double[3]){0}, 0,
                     target, error));
  axis_plan *axis = &plan->axis[a];
  const int pitch = sponge_pitch(plan, a);
  if (!axis->sponge) axis->sponge = ARENA_NEW(memory, double, (size_t)SPONGE_FIELDS *(size_t)pitch);
  if (!axis->sponge) return OUT_OF_MEMORY(error);
  const grid_axis *whole = &domain->axes[a];
  const double end = axis_edge(whole, side ? whole->cells : 0);
  for (int node = 0; node < axis->grid.nodes; node++) {
    const double x = axis_position(whole, (axis->grid.first_node + node) % whole->nodes);
    const double depth = fmax(0, 1 - fabs(x - end) / sponge->width);
    for (int field = 0; field < SPONGE_FIELDS; field++)
      axis->sponge[field * pitch + node] +=
          sponge->strength * domain->unit.time * depth * depth * target[field];
  }
  plan->forced = true;
  return ICOSA_OK;
}

/* The trace of the stress vanishes as the gas becomes monatomic. */
static void plan_sensor(const flow_domain *domain, step_plan *plan) {
  const double trace = plan->compressible ? 2 - plan->dimensions * (plan->gamma - 1) : 2;
  plan->dilatation_per_trace = trace > 0.05 ? 1 / trace : 0;
  plan->node_spacing = INFINITY;
  for (const grid_axis *axis = domain->axes; axis < domain->axes + plan->dimensions; axis++)
    plan->node_spacing = fmin(plan->node_spacing, axis_smallest_cell(axis) / axis->cell.stride);
  plan->node_spacing /= domain->unit.speed * domain->unit.time;
}

static void plan_physics(const flow_domain *domain, step_plan *plan) {
  const icosa_problem *problem = &domain->problem;
  plan->set = domain->set;
  plan->precision = domain->precision;
  plan->dimensions = domain->set.dimensions;
  plan->on_lattice = problem->time.on_lattice;
  plan->compressible = problem->fluid.compressible;
  plan->regularized = problem->scheme.collision == ICOSA_REGULARIZED;
  plan->shock_capturing = problem->scheme.shock_capturing;
  plan->populations = domain->derived.populations;
  plan->slots = plan->populations + plan->shock_capturing;
  plan->moments = domain->moments;
  plan->equilibrium_order = domain->derived.equilibrium_order;
  plan->viscosity_law = problem->fluid.viscosity_law;
  plan->law_parameter = problem->fluid.law_parameter;
  plan->viscosity = domain_viscosity(domain);
  plan->gamma = domain_gamma(domain);
  plan->prandtl = plan->compressible ? problem->fluid.prandtl : 1;
  plan->two_cv = plan->compressible ? 2 / (plan->gamma - 1) : plan->dimensions;
  plan->forced = problem->mass_flux.held;
  for (int a = 0; a < 3; a++) {
    plan->acceleration[a] = problem->acceleration[a] * domain->unit.time / domain->unit.speed;
    plan->forced |= plan->acceleration[a] != 0;
  }
}

icosa_status plan_create(const flow_domain *domain, const partition *split, int rank, int threads,
                         arena *memory, step_plan *plan, icosa_error *error) {
  *plan = (step_plan){.threads = threads};
  plan_physics(domain, plan);
  plan_sensor(domain, plan);
  for (int a = 0; a < 3; a++) {
    axis_plan *axis = &plan->axis[a];
    axis->grid = partition_axis(split, domain->axes, rank, a);
    TRY(plan_shifts(domain, a, memory, axis, error));
    TRY(quadrature_create(&axis->grid, memory, &axis->rule, error));
    for (int side = 0; side < 2; side++) {
      if (!axis->grid.periodic &&
          partition_neighbour(split, domain->axes, rank, a, side) == NO_RANK)
        axis->face[side] = plan_face(domain, a, side);
      TRY(plan_sponge(domain, a, side, memory, plan, error));
    }
  }
  return ICOSA_OK;
}
