#include "problem/domain.h"

#include "base/error.h"
#include "base/numbers.h"
#include "lattice/velocity_set.h"
#include "problem/validate.h"

#include <math.h>
#include <stdio.h>

static const double MOST_STEPS = 1e15;

double domain_gamma(const flow_domain *domain) {
  return domain->problem.fluid.compressible ? domain->problem.fluid.gamma : 1;
}

double domain_viscosity(const flow_domain *domain) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  const unit_scales *unit = &domain->unit;
  const double nu =
      fluid->compressible ? fluid->dynamic_viscosity / unit->density : fluid->kinematic_viscosity;
  return nu / (unit->speed * unit->speed * unit->time);
}

double domain_reach(const flow_domain *domain, int axis) {
  return set_reach(&domain->set, axis) * domain->unit.speed * domain->unit.time;
}

void node_position(const grid_axis *const axes[3], const int node[3], double position[3]) {
  for (int a = 0; a < 3; a++)
    position[a] = axis_position(axes[a], node[a]);
}

static icosa_status check_state(const flow_domain *domain, const icosa_state *state,
                                icosa_error *error) {
  TRY(require_positive("the density rho", state->density, error));
  TRY(require_positive("the temperature T", state->temperature, error));
  if (!domain->problem.fluid.compressible && state->temperature != 1)
    return BAD_INPUT(error, "T = %g: an isothermal fluid has no temperature to set",
                     state->temperature);
  for (int a = 0; a < 3; a++)
    if (!isfinite(state->velocity[a]) || (a >= domain->set.dimensions && state->velocity[a] != 0))
      return BAD_INPUT(error, "the velocity %c = %g: must be %s", "uvw"[a], state -> velocity[a],
                       isfinite(state->velocity[a]) ? "0 on a 2-D grid"
                                                    : "finite, not NaN or infinite");
  return ICOSA_OK;
}

icosa_status domain_moments(const flow_domain *domain, const icosa_flow *flow, const char *key,
                            const double position[3], double time, double moments[STATE_MOMENTS],
                            icosa_error *error) {
  const unit_scales *unit = &domain->unit;
  icosa_state state = flow->function ? (icosa_state){0} : flow->uniform;
  if (state.density == 0) state.density = 1;
  if (state.temperature == 0) state.temperature = unit->temperature;
  icosa_status status =
      flow->function ? flow->function(flow->context, position, time, &state, error) : ICOSA_OK;
  if (status == ICOSA_OK) status = check_state(domain, &state, error);
  if (status != ICOSA_OK) {
    error->status = status;
    if (flow->function)
      error_add_context(error, "%s at (%g, %g, %g)", key, position[0], position[1], position[2]);
    else
      error_add_context(error, "%s", key);
    return status;
  }
  moments[MOMENT_DENSITY] = state.density / unit->density - 1;
  for (int a = 0; a < 3; a++)
    moments[MOMENT_VELOCITY + a] = state.velocity[a] / unit->speed;
  moments[MOMENT_TEMPERATURE] = state.temperature / unit->temperature - 1;
  return ICOSA_OK;
}

icosa_status domain_survey(const flow_domain *domain, int per_axis, flow_survey *survey,
                           icosa_error *error) {
  const grid_axis *const axes[3] = {&domain->axes[0], &domain->axes[1], &domain->axes[2]};
  int counts[3];
  for (int a = 0; a < 3; a++)
    counts[a] = min_int(per_axis, axes[a]->nodes);
  const int total = counts[0] * counts[1] * counts[2];
  *survey = (flow_survey){.temperature = {INFINITY, 0}};
  for (int i = 0; i < total; i++) {
    int node[3];
    for (int a = 0, rest = i; a < 3; rest /= counts[a++])
      node[a] = (int)((rest % counts[a] + 0.5) * axes[a]->nodes / counts[a]);
    double position[3], m[STATE_MOMENTS];
    node_position(axes, node, position);
    TRY(domain_moments(domain, &domain->problem.initial, "initial", position, 0, m, error));
    const double theta = 1 + m[MOMENT_TEMPERATURE], *u = m + MOMENT_VELOCITY;
    survey->mean_density += (1 + m[MOMENT_DENSITY]) / total;
    survey->max_mach =
        fmax(survey->max_mach, hypot(hypot(u[0], u[1]), u[2]) / sqrt(domain_gamma(domain) * theta));
    survey->temperature[0] = fmin(survey->temperature[0], theta);
    survey->temperature[1] = fmax(survey->temperature[1], theta);
  }
  return ICOSA_OK;
}

/* About the mean density, so that populations stay near the equilibrium that they are stored less.
 */
static icosa_status choose_density(flow_domain *domain, icosa_error *error) {
  enum { SAMPLES_PER_AXIS = 8 };
  const icosa_flow *initial = &domain->problem.initial;
  icosa_state first =
      initial->function ? (icosa_state){1, {0}, domain->unit.temperature} : initial->uniform;
  const double corner[3] = {axis_position(&domain->axes[0], 0), axis_position(&domain->axes[1], 0),
                            axis_position(&domain->axes[2], 0)};
  /* Only for the order of magnitude; the survey reports what is wrong. */
  if (initial->function &&
      initial->function(initial->context, corner, 0, &first, error) != ICOSA_OK) {
    error_add_context(error, "initial at (%g, %g, %g)", corner[0], corner[1], corner[2]);
    return error->status;
  }
  domain->unit.density = first.density > 0 && isfinite(first.density) ? first.density : 1;
  flow_survey survey;
  TRY(domain_survey(domain, SAMPLES_PER_AXIS, &survey, error));
  const double mean = domain->unit.density * survey.mean_density,
               scale = pow(10, 2 - floor(log10(mean)));
  domain->unit.density = round(mean * scale) / scale;
  return ICOSA_OK;
}

static icosa_status lattice_step(const flow_domain *domain, double *step, icosa_error *error) {
  const double width = axis_width(&domain->axes[0], 0);
  if (domain->set.spacing == 0)
    return BAD_INPUT(error, "%s is an off-lattice set: its velocities do not end on nodes",
                     domain->set.name);
  if (domain->problem.order != 1)
    return BAD_INPUT(error, "it needs grid.order = 1, not %d", domain->problem.order);
  if (domain->problem.scheme.streaming != ICOSA_INTERPOLATION)
    return BAD_INPUT(error, "it streams exactly, so leave out scheme.streaming = \"projection\"");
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
    cells_per_time = fmax(cells_per_time, set_reach(&domain->set, a) * domain->unit.speed /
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
  domain->moments = problem->scheme.shock_capturing ? MOST_MOMENTS
                    : problem->fluid.compressible   ? STATE_MOMENTS
                                                    : MOMENT_TEMPERATURE;
  double nodes = 1, stored = 1;
  for (int a = 0; a < 3; a++) {
    const grid_axis *axis = &domain->axes[a];
    const double ghost_cells =
        axis->periodic
            ? 0
            : fmin(axis->cells, ceil(domain_reach(domain, a) / axis_smallest_cell(axis)));
    nodes *= derived->nodes[a] = axis->nodes;
    stored *= axis->nodes + 2 * ghost_cells * axis->cell.points;
  }
  derived->bytes_needed =
      (domain->precision == ICOSA_SINGLE ? 4 : 8) *
      (stored * (derived->populations + problem->scheme.shock_capturing) + nodes * domain->moments);
  if (nodes > 1e18)
    return BAD_INPUT(error, "grid: %g nodes need %g GB of memory", nodes,
                     derived->bytes_needed / 1e9);
  derived->node_count = (int64_t)derived->nodes[0] * derived->nodes[1] * derived->nodes[2];
  return ICOSA_OK;
}

icosa_status domain_create(const icosa_problem *problem, icosa_precision precision,
                           flow_domain *domain, icosa_error *error) {
  *domain = (flow_domain){.problem = *problem, .precision = precision};
  if (icosa_set_load(problem->velocity_set ? problem->velocity_set : "", &domain->set, error) !=
      ICOSA_OK) {
    error_add_context(error, "velocity_set");
    return error->status;
  }
  TRY(validate_problem(problem, &domain->set, error));
  const basis cell = problem->scheme.streaming == ICOSA_PROJECTION ? gauss_basis(problem->order)
                                                                   : lobatto_basis(problem->order);
  domain->axes[2] = flat_axis();
  for (int a = 0; a < domain->set.dimensions; a++)
    TRY(axis_create(&problem->axes[a], cell, problem->boundaries[a][0].type == ICOSA_PERIODIC,
                    &domain->memory, &domain->axes[a], error));
  const icosa_fluid *fluid = &problem->fluid;
  const double gas_constant = fluid->gas_constant > 0 ? fluid->gas_constant : 1;
  domain->unit.temperature = fluid->compressible ? fluid->reference_temperature : 1;
  domain->unit.speed =
      fluid->compressible ? sqrt(gas_constant * fluid->reference_temperature) : fluid->sound_speed;
  TRY(choose_time(domain, error));
  TRY(derive_sizes(domain, error));
  TRY(choose_density(domain, error));
  domain->derived.relaxation_time = domain_viscosity(domain) + 0.5;
  return ICOSA_OK;
}

void domain_free(flow_domain *domain) { arena_free(&domain->memory); }
