#include "problem/boundaries.h"

#include "base/error.h"
#include "problem/require.h"
#include "problem/states.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static face_kind rule_of_wall(const flow_domain *domain, const boundary_condition *wall) {
  if (is_given(&wall->temperature)) return FACE_ISOTHERMAL_WALL;
  if (is_given(&wall->heat_flux)) return FACE_HEATED_WALL;
  bool moves = wall->velocity.formula.function;
  for (int a = 0; a < 3; a++)
    moves |= wall->velocity.constant[a] != domain->problem.scheme.frame[a];
  return moves ? FACE_MOVING_WALL : FACE_WALL;
}

bool domain_has_force(const flow_domain *domain) {
  return is_given(&domain->acceleration) || domain->problem.mass_flux.held;
}

face_kind rule_of(const flow_domain *domain, const boundary_condition *c) {
  if (c->type == ICOSA_WALL) return rule_of_wall(domain, c);
  if (c->is_supersonic) return FACE_EXTRAPOLATE;
#define RULE(which, name, rule, ...)                                                               \
  if (c->type == (which)) return rule;
  BOUNDARY_TYPES(RULE)
#undef RULE
  return FACE_KINDS;
}

static bool has_state(const boundary_condition *c) {
  return c->type == ICOSA_INFLOW || c->type == ICOSA_FAR_FIELD;
}

bool condition_changes(const boundary_condition *c) {
  return (has_state(c) && c->state.function && !c->state.steady) ||
         changes_with_time(&c->velocity) || changes_with_time(&c->temperature) ||
         changes_with_time(&c->pressure) || changes_with_time(&c->heat_flux);
}

bool boundary_changes(const domain_boundary *boundary) {
  FOR_EACH_CONDITION (c, boundary)
    if (condition_changes(c)) return true;
  return false;
}

unsigned boundary_kinds(const flow_domain *domain, const domain_boundary *boundary) {
  unsigned kinds = 0;
  FOR_EACH_CONDITION (c, boundary)
    kinds |= 1U << rule_of(domain, c) | (unsigned)c->is_supersonic << FACE_OUTFLOW;
  return kinds;
}

unsigned kinds_across(const flow_domain *domain, int axis) {
  unsigned kinds = 0;
  FOR_EACH_BOUNDARY (b, domain)
    if (b->axis == axis) kinds |= boundary_kinds(domain, b);
  return kinds;
}

unsigned domain_kinds(const flow_domain *domain) {
  unsigned kinds = 0;
  FOR_EACH_BOUNDARY (b, domain)
    kinds |= boundary_kinds(domain, b);
  return kinds;
}

bool domain_is_closed(const flow_domain *domain) {
  FOR_EACH_BOUNDARY (b, domain)
    if (b->sponge.strength > 0) return false;
  return !(domain_kinds(domain) & OPEN_FACES);
}

double gap_between_walls(const flow_domain *domain) {
  int walls[3] = {0};
  double gap = INFINITY, perimeter = 0, size = INFINITY;
  FOR_EACH_BOUNDARY (b, domain) {
    const grid_boundary *place = &domain->grid->boundaries[b->number];
    if (!(boundary_kinds(domain, b) & WALL_FACES)) continue;
    if (b->axis == NO_AXIS)
      perimeter += place->perimeter, size = fmin(size, place->size);
    else
      walls[b->axis]++;
  }
  if (perimeter > 0) gap = fmin(size, 2 * domain->grid->area / perimeter);
  for (int a = 0; a < 3; a++)
    if (walls[a]) gap = fmin(gap, domain->grid->length[a] * (walls[a] == 1 ? 2 : 1));
  return isfinite(gap) ? gap : 0;
}

boundary_point boundary_point_at(const flow_domain *domain, const domain_boundary *boundary,
                                 const double node[3]) {
  boundary_point point = {boundary, {node[0], node[1], node[2]}, {0}, {0}};
  grid_project(domain->grid, boundary->number, node, point.position, point.normal);
  return point;
}

boundary_point sampled_boundary_point(const flow_domain *domain, const node_sample *sample,
                                      int index) {
  double node[3];
  sample_position(sample, index, node);
  return boundary_point_at(domain, &domain->boundaries[sample->boundary], node);
}

static icosa_status error_on_boundary(const boundary_point *point, const char *key, double time,
                                      icosa_error *error) {
  char path[96];
  snprintf(path, sizeof path, "boundaries.%s%s", point->boundary->name, key);
  return error_at(error, path, point->position, time);
}

icosa_status condition_holds(const boundary_condition *condition, const boundary_point *point,
                             bool *holds, icosa_error *error) {
  double value[3];
  if (given_value_at(&(given_value){{1}, condition->where}, point->position, 0, value, error) !=
      ICOSA_OK)
    return error_on_boundary(point, ".where", 0, error);
  *holds = value[0] != 0;
  return ICOSA_OK;
}

icosa_status condition_at(const boundary_point *point, const boundary_condition **condition,
                          icosa_error *error) {
  FOR_EACH_CONDITION (c, point->boundary) {
    bool holds = false;
    TRY(condition_holds(*condition = c, point, &holds, error));
    if (holds) return ICOSA_OK;
  }
  error_set(error, ICOSA_BAD_INPUT, "no boundary holds here; let the last one go without `where`");
  error_on_boundary(point, "", 0, error);
  return ICOSA_BAD_INPUT;
}

/* Leaves `value` alone if the condition gives none. */
static icosa_status positive_value(const char *key, const given_value *given,
                                   const double position[3], double time, double *value,
                                   icosa_error *error) {
  double found[3];
  if (!is_given(given)) return ICOSA_OK;
  if (given_value_at(given, position, time, found, error) != ICOSA_OK) {
    error_add_context(error, "%s", key);
    return error->status;
  }
  return require_positive(key, *value = found[0], error);
}

static void remove_normal_part(const boundary_point *point, double velocity[3]) {
  const double part = inner(vector_of(velocity), vector_of(point->normal));
  for (int a = 0; a < 3; a++)
    velocity[a] -= part * point->normal[a];
}

/* The edges of a mesh only approximate a curve, so a wall's velocity may cross them a little. */
static icosa_status keep_along_wall(const flow_domain *domain, const boundary_point *point,
                                    double velocity[3], icosa_error *error) {
  const double most_crossing = 0.4,
               crossing = fabs(inner(vector_of(velocity), vector_of(point->normal)));
  TRY(require_in_plane(velocity, point->boundary->axis, domain->set.dimensions, error));
  if (crossing >
      most_crossing * length_of(vector_of(velocity)) + 1e-9 * sqrt(domain_gas_constant(domain)))
    return BAD_INPUT(error,
                     "velocity: a part of %g crosses the wall, but a wall moves along itself only",
                     crossing);
  remove_normal_part(point, velocity);
  return ICOSA_OK;
}

static icosa_status apply_values(const flow_domain *domain, const boundary_condition *c,
                                 const boundary_point *point, double time, boundary_values *values,
                                 icosa_error *error) {
  const double *position = point->position;
  icosa_state *state = &values->state;
  if (c->type == ICOSA_SYMMETRY) remove_normal_part(point, state->velocity);
  if (c->type == ICOSA_SYMMETRY || c->type == ICOSA_EXTRAPOLATE) return ICOSA_OK;
  if (c->type != ICOSA_OUTFLOW) {
    memset(state->velocity, 0, sizeof state->velocity);
    TRY(positive_value("temperature", &c->temperature, position, time, &state->temperature, error));
  }
  if (c->type != ICOSA_WALL)
    TRY(positive_value("pressure", &c->pressure, position, time, &state->pressure, error));
  state->density = state->pressure / (domain_gas_constant(domain) * state->temperature);
  if (c->type != ICOSA_WALL) return ICOSA_OK;

  double heat_flux[3];
  TRY(given_value_at(&c->velocity, position, time, state->velocity, error));
  TRY(given_value_at(&c->heat_flux, position, time, heat_flux, error));
  values->heat_flux = heat_flux[0];
  if (!isfinite(heat_flux[0]))
    return BAD_INPUT(error, "heat_flux = %g: must be finite", heat_flux[0]);
  return keep_along_wall(domain, point, state->velocity, error);
}

/* Overwrites those of the `values` that the condition gives. */
static icosa_status evaluate(const flow_domain *domain, const boundary_condition *c,
                             const boundary_point *point, double time, boundary_values *values,
                             icosa_error *error) {
  if (has_state(c))
    return flow_state_at(domain, &c->state, point->boundary->state_key, point->node, time,
                         &values->state, error);
  if (apply_values(domain, c, point, time, values, error) == ICOSA_OK) return ICOSA_OK;
  return error_on_boundary(point, "", time, error);
}

icosa_status boundary_values_at(const flow_domain *domain, const boundary_condition *c,
                                const boundary_point *point, double time, boundary_values *values,
                                icosa_error *error) {
  *values = (boundary_values){0};
  if (!has_state(c)) TRY(initial_state_at(domain, point->node, &values->state, error));
  return evaluate(domain, c, point, time, values, error);
}

icosa_status boundary_own_values_at(const flow_domain *domain, const boundary_condition *c,
                                    const boundary_point *point, double time,
                                    boundary_values *values, icosa_error *error) {
  *values = (boundary_values){
      .state = {.density = 1, .temperature = domain->unit.temperature, .pressure = 1}};
  return evaluate(domain, c, point, time, values, error);
}

icosa_status boundary_given_at(const flow_domain *domain, const boundary_condition *c,
                               const boundary_point *point, double time, double given[GIVEN_FIELDS],
                               icosa_error *error) {
  const unit_scales *unit = &domain->unit;
  boundary_values values;
  TRY((c->type == ICOSA_WALL ? boundary_own_values_at : boundary_values_at)(domain, c, point, time,
                                                                            &values, error));
  state_to_moments(domain, &values.state, true, given);
  given[GIVEN_KIND] = rule_of(domain, c);
  if (c->type == ICOSA_WALL)
    given[GIVEN_HEAT_FLUX] = values.heat_flux / (unit->density * pow(unit->speed, 3));
  return ICOSA_OK;
}

icosa_status mark_supersonic_outflow(const flow_domain *domain, const domain_boundary *b,
                                     boundary_condition *c, icosa_error *error) {
  enum { SAMPLES = 1 << 8 };
  if (c->type != ICOSA_OUTFLOW || is_given(&c->pressure) || c->layer > 0 || b->axis == NO_AXIS ||
      !domain->problem.fluid.compressible)
    return ICOSA_OK;
  const node_sample sample = grid_sample(domain->grid, SAMPLES, b->number);
  int majority = 0;
  for (int i = 0; i < sample.total; i++) {
    const boundary_point point = sampled_boundary_point(domain, &sample, i);
    const boundary_condition *here;
    icosa_state state;
    TRY(condition_at(&point, &here, error));
    if (here != c) continue;
    TRY(initial_state_at(domain, point.node, &state, error));
    majority += inner(vector_of(state.velocity), vector_of(point.normal)) >
                        state_sound_speed(domain, &state)
                    ? 1
                    : -1;
  }
  c->is_supersonic = majority > 0;
  return ICOSA_OK;
}
