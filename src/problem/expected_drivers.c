/* The states that a flow is driven to by its boundaries, sponges, forces and bodies. */
#include "problem/expected_parts.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/bodies.h"
#include "problem/boundaries.h"
#include "problem/motion.h"
#include "problem/riemann.h"
#include "problem/states.h"

#include <math.h>
#include <string.h>

enum { NODES_AT_START = 1 << 14, NODES_LATER = 256 };

/* The shares of the run at which functions are sampled. They are uneven, to miss the zeros of an
 * oscillation. A function that fails only after time 0 is reported by the run. */
static const double TIMES[] = {0, 0.013, 0.131, 0.293, 0.467, 0.619, 0.827, 1};

/* A turbulent channel's middle moves about this many times as fast as its friction velocity. */
static const double SPEED_OVER_FRICTION = 22;

/* The axis that lies nearest to a boundary's normal, and the side that the boundary is on. */
static int axis_at(const boundary_point *point) {
  const double *n = point->normal;
  return n[2] != 0 ? 2 : fabs(n[1]) > fabs(n[0]);
}

static int side_at(const boundary_point *point) { return point->normal[axis_at(point)] > 0; }

static double heat_capacity(const flow_domain *domain) {
  const double gamma = domain_gamma(domain);
  return gamma > 1 ? gamma * domain_gas_constant(domain) / (gamma - 1) : INFINITY;
}

static void note_at_pressure(const flow_domain *domain, icosa_state state,
                             expected_states *expected) {
  state.density = state.pressure / (domain_gas_constant(domain) * state.temperature);
  note_state(domain, &state, &expected->all);
}

/* Bodies brake a flow about as much as two walls with the widest passage between them. That gap is
 * at most the box's length. */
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

/* The speed that a steady acceleration gives to gas in this state. */
static double driven_speed(const flow_domain *domain, const icosa_state *state, double push,
                           double gap, double duration) {
  const double nu =
      domain_dynamic_viscosity(domain, state->density, state->temperature) / state->density;
  const double between_walls =
      fmin(push * gap * gap / (8 * nu), SPEED_OVER_FRICTION * sqrt(push * gap / 2));
  return gap == 0 ? push * duration : fmin(push * duration, between_walls);
}

/* Adds the state on a wall, and that halfway through the layer in which friction heats the gas. */
static void note_wall(const flow_domain *domain, const boundary_condition *wall,
                      const boundary_values *values, const icosa_state *outer,
                      expected_states *expected) {
  const double prandtl = domain->problem.fluid.compressible ? domain->problem.fluid.prandtl : 1;
  icosa_state on = values->state, within = *outer;
  double slip2 = 0;
  note_state(domain, &on, &expected->given);
  for (int a = 0; a < 3; a++) {
    slip2 += pow(outer->velocity[a] - on.velocity[a], 2);
    within.velocity[a] = (outer->velocity[a] + on.velocity[a]) / 2;
  }
  const double recovery = fmax(prandtl, sqrt(prandtl)) * slip2 / (2 * heat_capacity(domain));
  if (rule_of(domain, wall) != FACE_ISOTHERMAL_WALL) on.temperature = outer->temperature + recovery;
  if (values->heat_flux > 0) {
    const double diffusivity =
        domain_dynamic_viscosity(domain, on.density, on.temperature) / (on.density * prandtl);
    const double depth = fmin(gap_between_walls(domain), sqrt(diffusivity * expected->duration));
    on.temperature +=
        values->heat_flux * depth / (on.density * heat_capacity(domain) * diffusivity);
  }
  within.temperature = (on.temperature + outer->temperature) / 2 + recovery / 4;
  note_at_pressure(domain, on, expected);
  note_at_pressure(domain, within, expected);
}

/* Adds the state of gas that a boundary's pressure pushes through the box. */
static void note_pressure(const flow_domain *domain, const boundary_point *point,
                          const icosa_state *given, expected_states *expected) {
  const state_range *range = &expected->all;
  const double low = fmin(given->pressure, range->at[MIN_PRESSURE].pressure);
  const double high = fmax(given->pressure, range->at[MAX_PRESSURE].pressure);
  const double drop = (high - low) / high * domain_gas_constant(domain) * given->temperature;
  icosa_state pushed = *given;
  pushed.velocity[axis_at(point)] =
      fmin(sqrt(2 * drop), driven_speed(domain, given, drop / domain->grid->length[axis_at(point)],
                                        expected->braking_gap[axis_at(point)], expected->duration));
  if ((given->pressure == high) == side_at(point)) pushed.velocity[axis_at(point)] *= -1;
  note_state(domain, &pushed, &expected->all);
}

/* A function that sets neither leaves the density that it was passed. */
static bool sets_density_or_pressure(const flow_domain *domain, const icosa_flow *flow,
                                     const double position[3]) {
  if (!flow->function) return flow->uniform.density != 0 || flow->uniform.pressure != 0;
  const double handed = 0.875;
  icosa_state state = {.density = handed, .temperature = domain->default_temperature};
  flow->function(flow->context, position, 0, &state, &(icosa_error){0});
  return state.density != handed || state.pressure != 0;
}

/* A subsonic inflow's pressure must be that of the gas inside, or that which the inflow raises in
 * it as a piston would. `pair` holds the states below and above the boundary. */
static void note_ignored_density(const flow_domain *domain, const icosa_flow *flow,
                                 const boundary_point *point, const icosa_state pair[2],
                                 boundary_findings *side) {
  const double tolerance = 1e-3, tolerance_at_shock = 0.01;
  const icosa_state *given = &pair[side_at(point)], *inner = &pair[!side_at(point)];
  if (state_mach(domain, given) >= 1 || fabs(given->pressure / inner->pressure - 1) <= tolerance ||
      !sets_density_or_pressure(domain, flow, point->node))
    return;
  icosa_state middle[2];
  solve_riemann(domain, pair, axis_at(point), middle);
  if (fabs(given->pressure - middle[0].pressure) >
      tolerance_at_shock * fabs(given->pressure - inner->pressure))
    side->ignored_density = given->density,
    side->density_instead = given->density * inner->pressure / given->pressure;
}

static icosa_status expect_at_point(const flow_domain *domain, const boundary_condition *c,
                                    const boundary_point *point, double time,
                                    expected_states *expected, icosa_error *error) {
  const int a = axis_at(point), side = side_at(point);
  boundary_values values;
  icosa_state pair[2];
  TRY(boundary_values_at(domain, c, point, time, &values, error));
  TRY(initial_state_at(domain, point->node, &pair[!side], error));
  pair[side] = values.state;
  if (c->type == ICOSA_WALL) {
    note_wall(domain, c, &values, &pair[!side], expected);
    note_wall(domain, c, &values, &expected->start.at[MAX_SPEED], expected);
  }
  if (1U << rule_of(domain, c) & CLOSED_FACES) {
    pair[side] = pair[!side];
    pair[side].velocity[a] *= -1;
  } else if (c->type == ICOSA_FIXED_PRESSURE || c->type == ICOSA_TOTAL_INFLOW ||
             (c->type == ICOSA_OUTFLOW && is_given(&c->pressure))) {
    note_pressure(domain, point, &values.state, expected);
    pair[side].velocity[a] = pair[!side].velocity[a];
  } else {
    note_given_state(domain, &values.state, expected);
  }
  /* A stream that strikes the walls of a mesh starts softly, and expect_at_bodies has its shock. */
  if (time > 0 || (point->boundary->axis == NO_AXIS && 1U << rule_of(domain, c) & CLOSED_FACES))
    return ICOSA_OK;
  if (c->type == ICOSA_INFLOW)
    note_ignored_density(domain, &c->state, point, pair,
                         &expected->boundaries[point->boundary->number]);
  if (!expected->boundaries[point->boundary->number].ignored_density)
    note_jump(domain, pair, a, point->position[a], expected);
  return ICOSA_OK;
}

static icosa_status count_conditions(const boundary_point *point, boundary_findings *found,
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

static icosa_status expect_at_boundary(const flow_domain *domain, const domain_boundary *b,
                                       double time, expected_states *expected, icosa_error *error) {
  const node_sample sample =
      grid_sample(domain->grid, time == 0 ? NODES_AT_START : NODES_LATER, b->number);
  for (int i = 0; i < sample.total; i++) {
    const boundary_point point = sampled_boundary_point(domain, &sample, i);
    const boundary_condition *condition;
    TRY(condition_at(&point, &condition, error));
    if (time == 0) TRY(count_conditions(&point, &expected->boundaries[b->number], error));
    TRY(expect_at_point(domain, condition, &point, time, expected, error));
  }
  return ICOSA_OK;
}

icosa_status expect_at_boundaries(const flow_domain *domain, expected_states *expected,
                                  icosa_error *error) {
  FOR_EACH_BOUNDARY (b, domain) {
    if (b->count == 0) continue;
    TRY(expect_at_boundary(domain, b, 0, expected, error));
    for (int t = 1; t < COUNT_OF(TIMES) && boundary_changes(b) && expected->duration > 0; t++)
      expect_at_boundary(domain, b, TIMES[t] * expected->duration, expected, &(icosa_error){0});
  }
  return ICOSA_OK;
}

/* Adds this time's mean acceleration to `push`. */
static icosa_status expect_in_volume(const flow_domain *domain, double time, double push[3],
                                     expected_states *expected, icosa_error *error) {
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
      note_given_state(domain, &state, expected);
    }
  }
  return ICOSA_OK;
}

icosa_status expect_from_forces(const flow_domain *domain, expected_states *expected,
                                icosa_error *error) {
  const icosa_mass_flux *flux = &domain->problem.mass_flux;
  double push[3] = {0};
  for (int a = 0; a < domain->set.dimensions; a++)
    expected->braking_gap[a] = braking_gap(domain, a);
  TRY(expect_in_volume(domain, 0, push, expected, error));
  for (int t = 1; t < COUNT_OF(TIMES); t++)
    expect_in_volume(domain, TIMES[t] * expected->duration, push, expected, &(icosa_error){0});
  icosa_state driven = expected->start.at[MAX_SPEED];
  if (flux->held) {
    icosa_state bulk = driven;
    bulk.velocity[flux->axis] = flux->value / bulk.density;
    note_state(domain, &bulk, &expected->given);
  }
  for (int a = 0; a < 3; a++) {
    double *u = &driven.velocity[a];
    const double gain = copysign(driven_speed(domain, &driven, fabs(push[a]) / COUNT_OF(TIMES),
                                              expected->braking_gap[a], expected->duration),
                                 push[a]);
    const bool walled = expected->braking_gap[a] > 0;
    if (flux->held && flux->axis == a)
      *u = flux->value / driven.density * (walled ? 1.2 : 1);
    else if (domain->grid->periodic[a] && push[a] != 0)
      *u = walled ? gain : *u + gain;
  }
  note_state(domain, &driven, &expected->all);
  return ICOSA_OK;
}

/* The fastest gas stagnates on an obstacle, behind a shock if it is supersonic, and is faster
 * beside it. */
static void note_obstacle(const flow_domain *domain, const icosa_state *outer,
                          expected_states *expected) {
  const double shoulder = 1.3; /* of a viscous flow past a blunt body */
  const double speed = state_speed(outer), mach = state_mach(domain, outer);
  icosa_state beside = *outer, facing[2] = {*outer, *outer};
  for (int a = 0; a < 3; a++) {
    beside.velocity[a] *= mach < 1 ? shoulder : 1;
    facing[0].velocity[a] = a ? 0 : speed, facing[1].velocity[a] = a ? 0 : -speed;
  }
  note_state(domain, &beside, &expected->all);
  if (mach > 0.8 && domain->problem.fluid.compressible) note_jump(domain, facing, 0, NAN, expected);
}

static bool stream_meets_wall(const flow_domain *domain, const icosa_state *stream) {
  const double least_sine = 0.05;
  FOR_EACH_BOUNDARY (b, domain) {
    const node_sample sample = grid_sample(domain->grid, NODES_LATER, b->number);
    for (int i = 0;
         i < sample.total && b->axis == NO_AXIS && boundary_kinds(domain, b) & WALL_FACES; i++) {
      const boundary_point point = sampled_boundary_point(domain, &sample, i);
      if (inner(vector_of(point.normal), vector_of(stream->velocity)) >
          least_sine * state_speed(stream))
        return true;
    }
  }
  return false;
}

/* The ends of its extent stand for a body's fastest points. */
static icosa_status expect_at_body(const flow_domain *domain, int body, double time,
                                   const icosa_state *outer, expected_states *expected,
                                   icosa_error *error) {
  const icosa_body *b = &domain->problem.bodies[body];
  const bounds extent = extent_in_box(domain, body);
  const boundary_condition wall = {.type = ICOSA_WALL, .temperature.constant[0] = b->temperature};
  const double moment = 1e-3 * domain->grid->smallest_cell[0] / state_sound_speed(domain, outer);
  body_pose pose;
  TRY(pose_at(domain, body, time, moment, &pose, error));
  for (int i = 0; i < 2 * domain->set.dimensions; i++) {
    vector rim = middle_of(&extent);
    rim.at[i / 2] = (i % 2 ? extent.high : extent.low).at[i / 2];
    const vector arm = turned_with(&pose, minus(rim, domain->solids[body].pivot));
    boundary_values on = {*outer, pose.heat_flux};
    memcpy(on.state.velocity, plus(pose.velocity, 1, cross(pose.spin, arm)).at,
           sizeof on.state.velocity);
    if (b->temperature > 0) on.state.temperature = b->temperature;
    note_wall(domain, &wall, &on, outer, expected);
    on.state.temperature = outer->temperature;
    if (body_moves(b)) note_obstacle(domain, &on.state, expected);
  }
  return ICOSA_OK;
}

/* The walls of a mesh count as bodies too, if there is a stream to meet them. */
icosa_status expect_at_bodies(const flow_domain *domain, expected_states *expected,
                              icosa_error *error) {
  const icosa_state outer = expected->all.at[MAX_SPEED];
  if (domain->problem.body_count > 0 ||
      (!domain_is_closed(domain) && stream_meets_wall(domain, &outer)))
    note_obstacle(domain, &outer, expected);
  for (int i = 0; i < domain->problem.body_count; i++) {
    TRY(expect_at_body(domain, i, 0, &outer, expected, error));
    for (int t = 1; t < COUNT_OF(TIMES) && body_changes(&domain->problem.bodies[i]); t++)
      expect_at_body(domain, i, TIMES[t] * expected->duration, &outer, expected, &(icosa_error){0});
  }
  return ICOSA_OK;
}
