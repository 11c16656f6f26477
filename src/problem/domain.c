#include "problem/domain.h"

#include "base/error.h"
#include "base/numbers.h"
#include "lattice/velocity_set.h"
#include "problem/bodies.h"
#include "problem/require.h"
#include "problem/start.h"
#include "problem/validate.h"

#include <math.h>
#include <stdio.h>

static const double MOST_STEPS = 1e15;

double domain_gamma(const flow_domain *domain) {
  return domain->problem.fluid.compressible ? domain->problem.fluid.gamma : 1;
}

double domain_gas_constant(const flow_domain *domain) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  if (!fluid->compressible) return fluid->sound_speed * fluid->sound_speed;
  return fluid->gas_constant > 0 ? fluid->gas_constant : 1;
}

double domain_sutherland(const flow_domain *domain) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  return fluid->sutherland_temperature > 0 ? fluid->sutherland_temperature
                                           : fluid->law_parameter * fluid->at_temperature;
}

double domain_dynamic_viscosity(const flow_domain *domain, double density, double temperature) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  if (!fluid->compressible) return density * fluid->kinematic_viscosity;
  if (fluid->viscosity_law == ICOSA_CONSTANT_VISCOSITY) return fluid->dynamic_viscosity;
  const double ratio = temperature / fluid->at_temperature, s = domain_sutherland(domain);
  return fluid->dynamic_viscosity *
         (fluid->viscosity_law == ICOSA_POWER_LAW
              ? pow(ratio, fluid->law_parameter)
              : pow(ratio, 1.5) * ((fluid->at_temperature + s) / (temperature + s)));
}

double domain_viscosity(const flow_domain *domain) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  const unit_scales *unit = &domain->unit;
  const double nu =
      fluid->compressible
          ? domain_dynamic_viscosity(domain, unit->density, unit->temperature) / unit->density
          : fluid->kinematic_viscosity;
  return nu / (unit->speed * unit->speed * unit->time);
}

double domain_shift(const flow_domain *domain, int axis, double xi) {
  return (xi * domain->unit.speed + domain->problem.scheme.frame[axis]) * domain->unit.time;
}

double domain_spread(const flow_domain *domain, int axis) {
  if (domain->problem.scheme.streaming != ICOSA_DAMPED) return 0;
  return 2 * set_reach(&domain->set, axis) * domain->unit.speed * domain->unit.time;
}

double domain_reach(const flow_domain *domain, int axis) {
  const double xi = copysign(set_reach(&domain->set, axis), domain->problem.scheme.frame[axis]);
  const double shift = fabs(domain_shift(domain, axis, xi));
  return fmax(shift, shift / 2 + domain_spread(domain, axis));
}

void node_position(const flow_domain *domain, const int node[3], double position[3]) {
  for (int a = 0; a < 3; a++)
    position[a] = axis_position(&domain->axes[a], node[a]);
}

static icosa_status lattice_step(const flow_domain *domain, double *step, icosa_error *error) {
  const double width = axis_width(&domain->axes[0], 0);
  if (domain->set.spacing == 0)
    return BAD_INPUT(error, "%s is an off-lattice set: its velocities do not end on nodes",
                     domain->set.name);
  if (domain->problem.order != 1)
    return BAD_INPUT(error, "it needs grid.order = 1, not %d", domain->problem.order);
  if (domain->problem.scheme.streaming != ICOSA_INTERPOLATION)
    return BAD_INPUT(error, "it streams exactly, so leave out scheme.streaming");
  for (int a = 0; a < domain->set.dimensions; a++)
    for (int cell = 0; cell < domain->axes[a].cells; cell++)
      if (fabs(axis_width(&domain->axes[a], cell) - width) > 1e-9 * width)
        return BAD_INPUT(
            error,
            "it needs equal spacing, but cell 1 of x is %.10g wide and cell %d of %c is %.10g",
            width, cell + 1, AXIS_NAME(a), axis_width(&domain->axes[a], cell));
  *step = width / (domain->set.spacing * domain->unit.speed);
  return ICOSA_OK;
}

static icosa_status choose_time(flow_domain *domain, icosa_error *error) {
  const icosa_time *time = &domain->problem.time;
  icosa_derived *derived = &domain->derived;
  double cells_per_time = 0;
  for (int a = 0; a < domain->set.dimensions; a++)
    cells_per_time = fmax(cells_per_time, (set_reach(&domain->set, a) * domain->unit.speed +
                                           fabs(domain->problem.scheme.frame[a])) /
                                              axis_smallest_cell(&domain->axes[a]));
  double step =
      time->cfl > 0 ? time->cfl / (cells_per_time * domain->axes[0].cell.stride) : time->step;
  if (time->on_lattice && lattice_step(domain, &step, error) != ICOSA_OK) {
    error_add_context(error, "time.step = \"lattice\"");
    return ICOSA_BAD_INPUT;
  }
  domain->unit.time = derived->time_step = step;
  derived->longest_shift = cells_per_time * step;
  derived->cfl = derived->longest_shift * domain->axes[0].cell.stride;
  if (!(step > 0 && derived->longest_shift < 1e12))
    return BAD_INPUT(error, "time.step = %g: it moves populations by %g cells", step,
                     derived->longest_shift);
  const double steps =
      time->steps > 0 ? (double)time->steps : ceil(time->stop / step * (1 - 1e-12));
  if (steps > MOST_STEPS)
    return BAD_INPUT(error, "time: %g steps; the limit is %g", steps, MOST_STEPS);
  derived->steps = (int64_t)steps;
  for (int a = 0; a < domain->set.dimensions; a++)
    if (!domain->axes[a].periodic && domain_reach(domain, a) > axis_length(&domain->axes[a]))
      return BAD_INPUT(
          error,
          "time.step = %g: populations would move by %g, across the whole of the bounded axis %c",
          step, domain_reach(domain, a), AXIS_NAME(a));
  return ICOSA_OK;
}

static icosa_status derive_sizes(flow_domain *domain, icosa_error *error) {
  const icosa_problem *problem = &domain->problem;
  icosa_derived *derived = &domain->derived;
  snprintf(derived->velocity_set, sizeof derived->velocity_set, "%s", domain->set.name);
  derived->dimensions = domain->set.dimensions;
  derived->degree = domain->set.degree;
  derived->equilibrium_order = problem->scheme.equilibrium_order
                                   ? problem->scheme.equilibrium_order
                                   : min_int(4, domain->set.degree / 2);
  derived->populations = domain->set.count * (problem->fluid.compressible ? 2 : 1);
  domain->moments = problem->scheme.subgrid           ? MOST_MOMENTS
                    : problem->body_count             ? MOMENT_SOLID + 1
                    : problem->scheme.shock_capturing ? MOMENT_SENSOR + 1
                    : problem->fluid.compressible     ? STATE_MOMENTS
                                                      : MOMENT_TEMPERATURE;
  double nodes = 1;
  for (int a = 0; a < 3; a++)
    nodes *= derived->nodes[a] = domain->axes[a].nodes;
  if (nodes > 1e18)
    return BAD_INPUT(error, "grid: %g nodes need %g GB of memory or more", nodes,
                     nodes * derived->populations * 4e-9);
  derived->node_count = (int64_t)derived->nodes[0] * derived->nodes[1] * derived->nodes[2];
  return ICOSA_OK;
}

basis basis_of(const icosa_problem *problem) {
  return (interpolates(&problem->scheme, problem->time.on_lattice) ? lobatto_basis
                                                                   : gauss_basis)(problem->order);
}

/* Leaves 0 in the switches that are off, so that they read as truth values. */
static icosa_scheme with_paper_defaults(icosa_scheme s) {
  if (!s.streaming) s.streaming = ICOSA_INTERPOLATION;
  if (!s.collision) s.collision = ICOSA_BGK;
  s.shock_capturing = s.shock_capturing == ICOSA_ON;
  s.positivity = s.positivity == ICOSA_ON;
  s.consistent_start = s.consistent_start == ICOSA_ON;
  return s;
}

icosa_status domain_settle(flow_domain *domain, const scheme_choice *choice, icosa_error *error) {
  icosa_problem *problem = &domain->problem;
  const icosa_fluid *fluid = &problem->fluid;
  apply_choice(choice, problem);
  problem->scheme = domain->derived.scheme = with_paper_defaults(choice->scheme);
  domain->derived.scheme.manual = true;
  TRY(validate_scheme(problem, &domain->set, error));
  for (int a = 0; a < domain->set.dimensions; a++)
    axis_set_basis(&domain->axes[a], basis_of(problem));
  domain->derived.reference_temperature = domain->unit.temperature =
      fluid->compressible ? fluid->reference_temperature : 1;
  domain->unit.speed = fluid->compressible
                           ? sqrt(domain_gas_constant(domain) * fluid->reference_temperature)
                           : fluid->sound_speed;
  TRY(choose_time(domain, error));
  domain->derived.relaxation_time = domain_viscosity(domain) + 0.5;
  return derive_sizes(domain, error);
}

icosa_status domain_create(const icosa_problem *problem, icosa_precision precision,
                           flow_domain *domain, icosa_error *error) {
  const icosa_fluid *fluid = &problem->fluid;
  *domain =
      (flow_domain){.problem = *problem,
                    .precision = precision,
                    .unit.density = 1,
                    .default_temperature = fluid->compressible ? fluid->reference_temperature : 1};
  if (icosa_set_load(problem->velocity_set ? problem->velocity_set : "", &domain->set, error) !=
      ICOSA_OK) {
    error_add_context(error, "velocity_set");
    return error->status;
  }
  TRY(validate_problem(problem, &domain->set, error));
  if (fluid->at_temperature == 0)
    domain->problem.fluid.at_temperature = fluid->reference_temperature;
  domain->given = choice_of(&domain->problem);
  domain->axes[2] = flat_axis();
  for (int a = 0; a < domain->set.dimensions; a++)
    TRY(axis_create(&problem->axes[a], basis_of(problem),
                    problem->boundaries[a][0].type == ICOSA_PERIODIC, &domain->memory,
                    &domain->axes[a], error));
  TRY(start_create(domain, error));
  return bodies_create(domain, error);
}

icosa_status icosa_problem_positions(const icosa_problem *problem, int a, int *count,
                                     double *positions, icosa_error *error) {
  TRY(validate_grid(problem, error));
  if (a < 0 || a > 2) return BAD_INPUT(error, "there is no axis %d", a);
  arena memory = {0};
  grid_axis axis = flat_axis();
  const icosa_status status =
      problem->axes[a].cells == 0
          ? ICOSA_OK
          : axis_create(&problem->axes[a], basis_of(problem),
                        problem->boundaries[a][0].type == ICOSA_PERIODIC, &memory, &axis, error);
  for (int node = 0; positions && node < axis.nodes; node++)
    positions[node] = axis_position(&axis, node);
  *count = axis.nodes;
  arena_free(&memory);
  return status;
}

void domain_free(flow_domain *domain) { arena_free(&domain->memory); }
