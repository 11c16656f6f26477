#include "problem/physics.h"

#include "kernels/physics/sensor_constants.h"
#include "lattice/velocity_set.h"
#include "problem/bodies.h"
#include "problem/boundaries.h"
#include "problem/motion.h"

#include <math.h>

/* The trace of the stress vanishes as the gas becomes monatomic. */
static void plan_sensor(const flow_domain *domain, step_plan *plan) {
  const double least_telling_trace = 0.05;
  const double trace = plan->compressible ? 2 - plan->dimensions * (plan->gamma - 1) : 2;
  const bool floored =
      plan->collision == ICOSA_CENTRAL && domain->problem.scheme.viscosity_floor != ICOSA_OFF;
  plan->dilatation_per_trace = trace > least_telling_trace ? 1 / trace : 0;
  plan->viscosity_floor = floored ? VISCOSITY_FLOOR : 0;
  plan->node_spacing = INFINITY;
  for (int a = 0; a < plan->dimensions; a++)
    if (domain->grid->uniform[a])
      plan->node_spacing =
          fmin(plan->node_spacing, domain->grid->smallest_cell[a] / plan->cell.stride);
  plan->node_spacing /= domain->unit.speed * domain->unit.time;
}

static int add_fields(step_plan *plan, bool wanted, int count) {
  const int first = plan->arrays - plan->stepped_arrays;
  plan->arrays += wanted ? count : 0;
  return wanted ? first : -1;
}

static void plan_forces(const flow_domain *domain, step_plan *plan) {
  const icosa_problem *problem = &domain->problem;
  const bool varies = domain->acceleration.formula.function;
  bool sponge_varies = false;
  plan->forced = domain_has_force(domain);
  for (int a = 0; a < 3; a++) {
    plan->acceleration[a] =
        varies ? 0 : domain->acceleration.constant[a] * domain->unit.time / domain->unit.speed;
    plan->frame[a] = problem->scheme.frame[a] / domain->unit.speed;
  }
  FOR_EACH_BOUNDARY (b, domain)
    if (b->sponge.strength > 0)
      plan->forced = true, sponge_varies |= b->sponge.state.function != NULL;
  plan->force_field = add_fields(plan, varies, 3);
  plan->sponge_field = add_fields(plan, sponge_varies && !domain->grid->mesh, STATE_MOMENTS);
}

static void plan_bodies(const flow_domain *domain, step_plan *plan) {
  const icosa_problem *problem = &domain->problem;
  const int count = problem->body_count, first = plan->arrays;
  int moving = 0;
  for (const icosa_body *b = problem->bodies; b < problem->bodies + count; b++) {
    moving += body_moves(b);
    plan->insulates |= plan->compressible && b->temperature == 0;
    plan->heats |= b->heat_flux != 0 || b->heat_flux_formula.function;
    plan->slips |= b->slip;
    plan->surfaces_move |= surface_moves(b);
    plan->bodies_change |= body_changes(b);
  }
  plan->bodies_move = moving > 0;
  plan->body_field = add_fields(plan, count > 0, BODY_NORMAL + plan->dimensions);
  plan->surface_field = add_fields(plan, surfaces_vary(problem), SURFACE_FIELDS);
  plan->owner_field = add_fields(plan, count > 1, 1);
  plan->placed_fields = plan->arrays - first;
  plan->fixed_field = add_fields(plan, moving > 0 && moving < count, plan->placed_fields);
  plan->kick_field = add_fields(plan, count > 0, plan->dimensions + plan->compressible);
  if (count > 0) surface_in_lattice(domain, 0, domain->solids[0].pivot, plan->surface);
}

/* Takes enough time levels to keep a GPU busy, unless the changing faces are too large for that. */
static int time_levels_at_once(const flow_domain *domain) {
  enum { MAX_TIME_LEVELS = 32, MAX_FACE_NODES = 1 << 19 };
  double nodes = 0;
  FOR_EACH_BOUNDARY (b, domain)
    if (boundary_changes(b))
      nodes += b->axis == NO_AXIS
                   ? (double)domain->grid->boundaries[b->number].edges * domain->grid->cell.points *
                         domain->grid->nodes[2]
                   : (double)domain->derived.node_count / domain->grid->nodes[b->axis];
  int time_levels = nodes > 0 ? MAX_TIME_LEVELS : 1;
  while (time_levels > 2 && time_levels * nodes > MAX_FACE_NODES)
    time_levels /= 2;
  return time_levels;
}

void plan_physics(const flow_domain *domain, step_plan *plan) {
  const icosa_problem *problem = &domain->problem;
  const unit_scales *unit = &domain->unit;
  plan->set = domain->set;
  plan->cell = domain->grid->cell;
  plan->units = (quantity_units){unit->density, unit->speed,          unit->temperature,
                                 unit->time,    domain_gamma(domain), domain->set.dimensions};
  for (int a = 0; a < 3; a++)
    for (int i = 0; i < plan->set.count && domain_kinds(domain) & 1U << FACE_SYMMETRY; i++)
      plan->mirror[a][i] = (uint8_t)set_reflection(&plan->set, i, 1U << a);
  plan->precision = domain->precision, plan->stores_half = domain->stores_half;
  plan->reserved_bytes = domain->reserved_bytes, plan->path_is_optional = domain->path_is_optional;
  plan->dimensions = domain->set.dimensions;
  plan->on_lattice = problem->time.on_lattice;
  plan->compressible = problem->fluid.compressible;
  plan->collision = problem->scheme.collision;
  plan->shock_capturing = problem->scheme.shock_capturing;
  plan->positivity = problem->scheme.positivity;
  plan->reads_both_ways = problem->scheme.streaming == ICOSA_DAMPED;
  plan->has_layers = domain->derived.layer_nodes > 0;
  plan->populations = domain->derived.populations;
  plan->arrays = plan->stepped_arrays = plan->populations + plan->shock_capturing;
  plan->moments = domain->moments;
  plan->time_levels = time_levels_at_once(domain);
  plan->equilibrium_order = domain->derived.equilibrium_order;
  plan->viscosity_law = problem->fluid.viscosity_law;
  plan->law_parameter = plan->viscosity_law == ICOSA_SUTHERLAND
                            ? domain_sutherland(domain) / domain->unit.temperature
                            : problem->fluid.law_parameter;
  plan->viscosity = domain_viscosity(domain);
  plan->trace_excess = domain_trace_excess(domain);
  plan->gamma = domain_gamma(domain);
  plan->prandtl = plan->compressible ? problem->fluid.prandtl : 1;
  plan->two_cv = plan->compressible ? 2 / (plan->gamma - 1) : plan->dimensions;
  plan_sensor(domain, plan);
  plan_forces(domain, plan);
  plan_bodies(domain, plan);
  plan->subgrid = problem->scheme.subgrid;
  plan->eddy_field = add_fields(plan, plan->subgrid != ICOSA_NO_SUBGRID, 1);
  plan->mean_field = add_fields(plan, problem->time.steady > 0, plan_mean_fields(plan));
}

icosa_status streaming_operator(const flow_domain *domain, int a, const grid_axis *axis, double xi,
                                arena *memory, banded *op, icosa_error *error) {
  const double distance = domain_shift(domain, a, xi), spread = domain_spread(domain, a);
  /* In the plane of a mesh this is only a model for the stability analysis. It leaves out the
   * damping of the jumps, which does not reach the waves that grow fastest. */
  if (domain->grid->mesh && a < 2 && domain->problem.scheme.streaming == ICOSA_DAMPED)
    return filtered_operator(axis, distance, domain->unit.speed * domain->unit.time, memory, op,
                             error);
  if (spread > 0) return damped_operator(axis, distance, spread, memory, op, error);
  const shift_method method = domain->problem.time.on_lattice ? BY_WHOLE_NODES
                              : domain->problem.scheme.streaming == ICOSA_INTERPOLATION
                                  ? BY_INTERPOLATION
                                  : BY_PROJECTION;
  return shift_operator(axis, method, distance, memory, op, error);
}

double subgrid_constant(const flow_domain *domain) {
  const icosa_scheme *scheme = &domain->problem.scheme;
  return scheme->subgrid_constant > 0    ? scheme->subgrid_constant
         : scheme->subgrid == ICOSA_WALE ? 0.325
                                         : 0.1;
}

/* An outflow averages its velocity, and an inflow its pressure, over this many crossings of the
 * domain by sound: long enough to let a pulse out, and short enough to follow a start from rest. */
static const double OUTFLOW_MEMORY = 4;

double outflow_averaging_rate(const flow_domain *domain, double length) {
  return sqrt(domain_gamma(domain)) * (domain->unit.speed * domain->unit.time) /
         (OUTFLOW_MEMORY * length);
}
