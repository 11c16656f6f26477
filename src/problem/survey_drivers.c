/* The survey of what drives a flow: its sides, sponges and forces. */
#include "problem/sampling.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/bodies.h"
#include "problem/boundaries.h"
#include "problem/riemann.h"
#include "problem/states.h"

#include <math.h>
#include <string.h>

enum { NODES_AT_START = 1 << 14, NODES_LATER = 256 };

/* Shares of the run, uneven so that they miss the zeros of an oscillation. What fails at a later
 * time is left for the run to meet. */
static const double TIMES[] = {0, 0.013, 0.131, 0.293, 0.467, 0.619, 0.827, 1};

/* A turbulent channel's middle moves about this many times as fast as its friction velocity. */
static const double SPEED_OVER_FRICTION = 22;

static double heat_capacity(const flow_domain *domain) {
  const double gamma = domain_gamma(domain);
  return gamma > 1 ? gamma * domain_gas_constant(domain) / (gamma - 1) : INFINITY;
}

static void note_at_pressure(const flow_domain *domain, icosa_state state, flow_survey *survey) {
  state.density = state.pressure / (domain_gas_constant(domain) * state.temperature);
  note_state(domain, &state, &survey->all);
}

/* Bodies brake a flow along an axis about as walls would that are as far apart as the passages
 * between them are wide, and no more than walls as far apart as the box is long. */
static double braking_gap(const flow_domain *domain, int along) {
  double gap = gap_between_walls(domain), longest = 0;
  if (domain->problem.body_count == 0) return gap;
  for (int a = 0; a < domain->set.dimensions; a++)
    longest = fmax(longest, domain->grid->length[a]);
  if (gap == 0) gap = longest;
  for (int a = 0; a < domain->set.dimensions; a++) {
    const double passage = a == along ? INFINITY : widest_passage(domain, a);
    const bool mirrored = kinds_across(domain, a) & 1U << FACE_SYMMETRY;
    if (passage < domain->grid->length[a]) gap = fmin(gap, mirrored ? 2 * passage : passage);
  }
  return gap;
}

/* The speed that a steady push, per unit of mass, gives gas in a state. */
static double driven_speed(const flow_domain *domain, const icosa_state *state, double push,
                           double gap, double duration) {
  const double nu =
      domain_dynamic_viscosity(domain, state->density, state->temperature) / state->density;
  const double between_walls =
      fmin(push * gap * gap / (8 * nu), SPEED_OVER_FRICTION * sqrt(push * gap / 2));
  return gap == 0 ? push * duration : fmin(push * duration, between_walls);
}

/* The gas on a wall, and halfway through the layer in which friction heats it. */
static void note_wall(const flow_domain *domain, const boundary_condition *wall,
                      const boundary_values *values, const icosa_state *outer,
                      flow_survey *survey) {
  const double prandtl = domain->problem.fluid.compressible ? domain->problem.fluid.prandtl : 1;
  icosa_state on = values->state, within = *outer;
  double slip2 = 0;
  note_state(domain, &on, &survey->given);
  for (int a = 0; a < 3; a++) {
    slip2 += pow(outer->velocity[a] - on.velocity[a], 2);
    within.velocity[a] = (outer->velocity[a] + on.velocity[a]) / 2;
  }
  const double recovery = fmax(prandtl, sqrt(prandtl)) * slip2 / (2 * heat_capacity(domain));
  if (rule_of(domain, wall) != FACE_ISOTHERMAL_WALL) on.temperature = outer->temperature + recovery;
  if (values->heat_flux > 0) {
    const double diffusivity =
        domain_dynamic_viscosity(domain, on.density, on.temperature) / (on.density * prandtl);
    const double depth = fmin(gap_between_walls(domain), sqrt(diffusivity * survey->duration));
    on.temperature +=
        values->heat_flux * depth / (on.density * heat_capacity(domain) * diffusivity);
  }
  within.temperature = (on.temperature + outer->temperature) / 2 + recovery / 4;
  note_at_pressure(domain, on, survey);
  note_at_pressure(domain, within, survey);
}

/* Gas that a side's pressure pushes through the box. */
static void note_pressure(const flow_domain *domain, const boundary_point *point,
                          const icosa_state *given, flow_survey *survey) {
  const state_range *range = &survey->all;
  const double low = fmin(given->pressure, range->at[LEAST_PRESSURE].pressure);
  const double high = fmax(given->pressure, range->at[MOST_PRESSURE].pressure);
  const double drop = (high - low) / high * domain_gas_constant(domain) * given->temperature;
  icosa_state pushed = *given;
  pushed.velocity[point->boundary->axis] =
      fmin(sqrt(2 * drop),
           driven_speed(domain, given, drop / domain->grid->length[point->boundary->axis],
                        survey->braking_gap[point->boundary->axis], survey->duration));
  if ((given->pressure == high) == point->boundary->side)
    pushed.velocity[point->boundary->axis] *= -1;
  note_state(domain, &pushed, &survey->all);
}

/* A function that sets neither of them leaves the density that it was handed. */
static bool sets_density_or_pressure(const flow_domain *domain, const icosa_flow *flow,
                                     const double position[3]) {
  if (!flow->function) return flow->uniform.density != 0 || flow->uniform.pressure != 0;
  const double handed = 0.875;
  icosa_state state = {.density = handed, .temperature = domain->default_temperature};
  flow->function(flow->context, position, 0, &state, &(icosa_error){0});
  return state.density != handed || state.pressure != 0;
}

/* A subsonic inflow's pressure must be that of the gas inside, or that which the inflow raises in
 * it as a piston would. `pair` holds the states below and above the side. */
static void note_ignored_density(const flow_domain *domain, const icosa_flow *flow,
                                 const boundary_point *point, const icosa_state pair[2],
                                 side_survey *side) {
  const double tolerance = 1e-3, tolerance_at_shock = 0.01;
  const icosa_state *given = &pair[point->boundary->side], *inner = &pair[!point->boundary->side];
  if (state_mach(domain, given) >= 1 || fabs(given->pressure / inner->pressure - 1) <= tolerance ||
      !sets_density_or_pressure(domain, flow, point->node))
    return;
  icosa_state middle[2];
  solve_riemann(domain, pair, point->boundary->axis, middle);
  if (fabs(given->pressure - middle[0].pressure) >
      tolerance_at_shock * fabs(given->pressure - inner->pressure))
    side->ignored_density = given->density,
    side->density_instead = given->density * inner->pressure / given->pressure;
}

static icosa_status survey_point(const flow_domain *domain, const boundary_condition *c,
                                 const boundary_point *point, double time, flow_survey *survey,
                                 icosa_error *error) {
  const int a = point->boundary->axis, side = point->boundary->side;
  boundary_values values;
  icosa_state pair[2];
  TRY(boundary_values_at(domain, c, point, time, &values, error));
  TRY(initial_state_at(domain, point->node, &pair[!side], error));
  pair[side] = values.state;
  if (c->type == ICOSA_WALL) {
    note_wall(domain, c, &values, &pair[!side], survey);
    note_wall(domain, c, &values, &survey->start.at[MOST_SPEED], survey);
  }
  if (1U << rule_of(domain, c) & CLOSED_FACES) {
    pair[side] = pair[!side];
    pair[side].velocity[a] *= -1;
  } else if (c->type == ICOSA_FIXED_PRESSURE || c->type == ICOSA_TOTAL_INFLOW ||
             rule_of(domain, c) == FACE_OUTFLOW_AT_PRESSURE) {
    note_pressure(domain, point, &values.state, survey);
    pair[side].velocity[a] = pair[!side].velocity[a];
  } else {
    note_given_state(domain, &values.state, survey);
  }
  if (time > 0) return ICOSA_OK;
  if (c->type == ICOSA_INFLOW)
    note_ignored_density(domain, &c->state, point, pair, &survey->sides[point->boundary->number]);
  if (!survey->sides[point->boundary->number].ignored_density)
    note_jump(domain, pair, a, point->position[a], survey);
  return ICOSA_OK;
}

static icosa_status count_conditions(const boundary_point *point, side_survey *found,
                                     icosa_error *error) {
  int holding = 0;
  FOR_EACH_CONDITION (c, point->boundary) {
    bool holds;
    TRY(condition_holds(c, point, &holds, error));
    if (holds && holding == 0) found->held[c - point->boundary->conditions]++;
    if (holds && holding > 0 && c->where.function && found->overlaps++ == 0)
      memcpy(found->overlap_at, point->position, sizeof found->overlap_at);
    holding += holds;
  }
  return ICOSA_OK;
}

static icosa_status survey_side(const flow_domain *domain, const domain_boundary *b, double time,
                                flow_survey *survey, icosa_error *error) {
  const node_sample sample =
      grid_sample(domain->grid, time == 0 ? NODES_AT_START : NODES_LATER, b->number);
  for (int i = 0; i < sample.total; i++) {
    const boundary_point point = sampled_boundary_point(domain, &sample, i);
    const boundary_condition *condition;
    TRY(condition_at(&point, &condition, error));
    if (time == 0) TRY(count_conditions(&point, &survey->sides[b->number], error));
    TRY(survey_point(domain, condition, &point, time, survey, error));
  }
  return ICOSA_OK;
}

icosa_status survey_sides(const flow_domain *domain, flow_survey *survey, icosa_error *error) {
  FOR_EACH_BOUNDARY (b, domain) {
    if (b->count == 0) continue;
    TRY(survey_side(domain, b, 0, survey, error));
    for (int t = 1; t < COUNT_OF(TIMES) && boundary_changes(b) && survey->duration > 0; t++)
      survey_side(domain, b, TIMES[t] * survey->duration, survey, &(icosa_error){0});
  }
  return ICOSA_OK;
}

/* Adds this time's mean acceleration to `push`. */
static icosa_status survey_volume(const flow_domain *domain, double time, double push[3],
                                  flow_survey *survey, icosa_error *error) {
  const node_sample sample = grid_sample(domain->grid, 4 * NODES_LATER, -1);
  for (int i = 0; i < sample.total; i++) {
    double position[3], acceleration[3];
    sample_position(&sample, i, position);
    TRY(acceleration_at_point(domain, position, time, acceleration, error));
    for (int a = 0; a < 3; a++)
      push[a] += acceleration[a] / sample.total;
    FOR_EACH_BOUNDARY (b, domain) {
      icosa_state state;
      if (sponge_rate(domain, b, position) == 0) continue;
      TRY(sponge_state_at(domain, b, position, time, &state, error));
      note_given_state(domain, &state, survey);
    }
  }
  return ICOSA_OK;
}

icosa_status survey_forces(const flow_domain *domain, flow_survey *survey, icosa_error *error) {
  const icosa_mass_flux *flux = &domain->problem.mass_flux;
  double push[3] = {0};
  for (int a = 0; a < domain->set.dimensions; a++)
    survey->braking_gap[a] = braking_gap(domain, a);
  TRY(survey_volume(domain, 0, push, survey, error));
  for (int t = 1; t < COUNT_OF(TIMES); t++)
    survey_volume(domain, TIMES[t] * survey->duration, push, survey, &(icosa_error){0});
  icosa_state driven = survey->start.at[MOST_SPEED];
  if (flux->held) {
    icosa_state bulk = driven;
    bulk.velocity[flux->axis] = flux->value / bulk.density;
    note_state(domain, &bulk, &survey->given);
  }
  for (int a = 0; a < 3; a++) {
    double *u = &driven.velocity[a];
    const double gain = copysign(driven_speed(domain, &driven, fabs(push[a]) / COUNT_OF(TIMES),
                                              survey->braking_gap[a], survey->duration),
                                 push[a]);
    const bool walled = survey->braking_gap[a] > 0;
    if (flux->held && flux->axis == a)
      *u = flux->value / driven.density * (walled ? 1.2 : 1);
    else if (domain->grid->periodic[a] && push[a] != 0)
      *u = walled ? gain : *u + gain;
  }
  note_state(domain, &driven, &survey->all);
  return ICOSA_OK;
}

/* The fastest gas stagnates on each body, behind a shock if it is supersonic, and is faster beside
 * it. */
void survey_bodies(const flow_domain *domain, flow_survey *survey) {
  const double shoulder = 1.3; /* of a viscous flow past a blunt body */
  const icosa_state outer = survey->all.at[MOST_SPEED];
  const double speed = state_speed(&outer), mach = state_mach(domain, &outer);
  for (int i = 0; i < domain->problem.body_count; i++) {
    const icosa_body *body = &domain->problem.bodies[i];
    const solid_shape *s = &domain->solids[i];
    boundary_condition wall = {.type = ICOSA_WALL, .temperature.constant[0] = body->temperature};
    boundary_values on = {outer, 0};
    vector rim = s->middle;
    rim.at[0] = s->extent.high.at[0];
    memcpy(on.state.velocity, surface_velocity(domain, i, rim).at, sizeof on.state.velocity);
    if (body->temperature > 0) on.state.temperature = body->temperature;
    note_wall(domain, &wall, &on, &outer, survey);
    icosa_state beside = outer, facing[2] = {outer, outer};
    for (int a = 0; a < 3; a++) {
      beside.velocity[a] *= mach < 1 ? shoulder : 1;
      facing[0].velocity[a] = a ? 0 : speed, facing[1].velocity[a] = a ? 0 : -speed;
    }
    note_state(domain, &beside, &survey->all);
    if (mach > 0.8 && domain->problem.fluid.compressible) note_jump(domain, facing, 0, NAN, survey);
  }
}
