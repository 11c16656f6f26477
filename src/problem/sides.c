#include "problem/sides.h"

#include "base/error.h"
#include "problem/require.h"
#include "problem/states.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static face_kind rule_of_wall(const icosa_problem *problem, const icosa_boundary *wall) {
  if (wall->temperature > 0 || wall->temperature_formula.function) return FACE_ISOTHERMAL_WALL;
  if (wall->heat_flux != 0 || wall->heat_flux_formula.function) return FACE_HEATED_WALL;
  bool moves = wall->velocity_formula.function;
  for (int a = 0; a < 3; a++)
    moves |= wall->velocity[a] != problem->scheme.frame[a];
  return moves ? FACE_MOVING_WALL : FACE_WALL;
}

bool problem_has_force(const icosa_problem *problem) {
  const double *a = problem->acceleration;
  return a[0] != 0 || a[1] != 0 || a[2] != 0 || problem->acceleration_formula.function ||
         problem->mass_flux.held;
}

face_kind rule_of(const icosa_problem *problem, const icosa_boundary *boundary) {
  if (boundary->type == ICOSA_WALL) return rule_of_wall(problem, boundary);
  if (boundary->type == ICOSA_OUTFLOW &&
      (boundary->pressure > 0 || boundary->pressure_formula.function))
    return FACE_OUTFLOW_AT_PRESSURE;
  if (boundary->type == ICOSA_FAR_FIELD && !boundary->state.function && !problem_has_force(problem))
    return FACE_FREE_STREAM;
#define RULE(which, name, rule, ...)                                                               \
  if (boundary->type == (which)) return rule;
  BOUNDARY_TYPES(RULE)
#undef RULE
  return FACE_KINDS;
}

static bool has_state(const icosa_boundary *b) {
  return b->type == ICOSA_INFLOW || b->type == ICOSA_FAR_FIELD;
}
static bool changes(const icosa_formula *formula) { return formula->function && !formula->steady; }

bool boundary_changes(const icosa_boundary *b) {
  return (has_state(b) && b->state.function && !b->state.steady) || changes(&b->velocity_formula) ||
         changes(&b->temperature_formula) || changes(&b->pressure_formula) ||
         changes(&b->heat_flux_formula);
}

unsigned side_kinds(const icosa_problem *problem, int axis, int side) {
  unsigned kinds = 0;
  for (const icosa_boundary *b = &problem->boundaries[axis][side]; b && b->type; b = b->next)
    kinds |= 1U << rule_of(problem, b);
  return kinds;
}

bool side_changes(const icosa_problem *problem, int axis, int side) {
  for (const icosa_boundary *b = &problem->boundaries[axis][side]; b && b->type; b = b->next)
    if (boundary_changes(b)) return true;
  return false;
}

unsigned problem_kinds(const icosa_problem *problem) {
  unsigned kinds = 0;
  for (int i = 0; i < 6; i++)
    kinds |= side_kinds(problem, i / 2, i % 2);
  return kinds;
}

bool problem_is_closed(const icosa_problem *problem) {
  for (int i = 0; i < 6; i++)
    if (problem->sponges[i / 2][i % 2].strength > 0) return false;
  return !(problem_kinds(problem) & OPEN_FACES);
}

void side_position(const flow_domain *domain, const side_point *point, double position[3]) {
  const grid_axis *axis = &domain->axes[point->axis];
  memcpy(position, point->node, sizeof point->node);
  position[point->axis] = axis_edge(axis, point->side ? axis->cells : 0);
}

static icosa_status error_on_side(const flow_domain *domain, const side_point *point,
                                  const char *key, double time, icosa_error *error) {
  char path[48];
  double position[3];
  snprintf(path, sizeof path, "boundaries.%s%s", side_name(point->axis, point->side), key);
  side_position(domain, point, position);
  return error_at(error, path, position, time);
}

icosa_status boundary_holds(const flow_domain *domain, const icosa_boundary *boundary,
                            const side_point *point, bool *holds, icosa_error *error) {
  double position[3], value[3] = {1};
  side_position(domain, point, position);
  if (formula_at(&boundary->where, position, 0, value, error) != ICOSA_OK)
    return error_on_side(domain, point, ".where", 0, error);
  *holds = value[0] != 0;
  return ICOSA_OK;
}

icosa_status boundary_at(const flow_domain *domain, const side_point *point,
                         const icosa_boundary **boundary, icosa_error *error) {
  for (*boundary = &domain->problem.boundaries[point->axis][point->side]; *boundary;
       *boundary = (*boundary)->next) {
    bool holds = false;
    TRY(boundary_holds(domain, *boundary, point, &holds, error));
    if (holds) return ICOSA_OK;
  }
  error_set(error, ICOSA_BAD_INPUT, "no boundary holds here; let the last one go without `where`");
  error_on_side(domain, point, "", 0, error);
  return ICOSA_BAD_INPUT;
}

/* Leaves `value` alone if the boundary gives none. */
static icosa_status positive_value(const char *key, double constant, const icosa_formula *formula,
                                   const double position[3], double time, double *value,
                                   icosa_error *error) {
  double found[3] = {constant};
  if (constant == 0 && !formula->function) return ICOSA_OK;
  if (formula_at(formula, position, time, found, error) != ICOSA_OK) {
    error_add_context(error, "%s", key);
    return error->status;
  }
  return require_positive(key, *value = found[0], error);
}

static icosa_status apply_values(const flow_domain *domain, const icosa_boundary *b, int axis,
                                 const double position[3], double time, boundary_values *values,
                                 icosa_error *error) {
  icosa_state *state = &values->state;
  if (b->type == ICOSA_SYMMETRY) state->velocity[axis] = 0;
  if (b->type == ICOSA_SYMMETRY || b->type == ICOSA_EXTRAPOLATE) return ICOSA_OK;
  if (b->type != ICOSA_OUTFLOW) {
    memset(state->velocity, 0, sizeof state->velocity);
    TRY(positive_value("temperature", b->temperature, &b->temperature_formula, position, time,
                       &state->temperature, error));
  }
  if (b->type != ICOSA_WALL)
    TRY(positive_value("pressure", b->pressure, &b->pressure_formula, position, time,
                       &state->pressure, error));
  state->density = state->pressure / (domain_gas_constant(domain) * state->temperature);
  if (b->type != ICOSA_WALL) return ICOSA_OK;
  double heat_flux[3] = {b->heat_flux};
  memcpy(state->velocity, b->velocity, sizeof b->velocity);
  TRY(formula_at(&b->velocity_formula, position, time, state->velocity, error));
  TRY(formula_at(&b->heat_flux_formula, position, time, heat_flux, error));
  values->heat_flux = heat_flux[0];
  if (!isfinite(heat_flux[0]))
    return BAD_INPUT(error, "heat_flux = %g: must be finite", heat_flux[0]);
  return require_in_plane(state->velocity, axis, domain->set.dimensions, error);
}

/* `values` comes with the state that stands in for what the boundary leaves open. */
static icosa_status evaluate(const flow_domain *domain, const icosa_boundary *boundary,
                             const side_point *point, double time, boundary_values *values,
                             icosa_error *error) {
  static const char *const keys[3][2] = {{"boundaries.x_min.state", "boundaries.x_max.state"},
                                         {"boundaries.y_min.state", "boundaries.y_max.state"},
                                         {"boundaries.z_min.state", "boundaries.z_max.state"}};
  if (has_state(boundary))
    return flow_state_at(domain, &boundary->state, keys[point->axis][point->side], point->node,
                         time, &values->state, error);
  double position[3];
  side_position(domain, point, position);
  if (apply_values(domain, boundary, point->axis, position, time, values, error) == ICOSA_OK)
    return ICOSA_OK;
  return error_on_side(domain, point, "", time, error);
}

icosa_status boundary_values_at(const flow_domain *domain, const icosa_boundary *boundary,
                                const side_point *point, double time, boundary_values *values,
                                icosa_error *error) {
  *values = (boundary_values){0};
  if (!has_state(boundary)) TRY(initial_state_at(domain, point->node, &values->state, error));
  return evaluate(domain, boundary, point, time, values, error);
}

icosa_status boundary_own_values_at(const flow_domain *domain, const icosa_boundary *boundary,
                                    const side_point *point, double time, boundary_values *values,
                                    icosa_error *error) {
  *values = (boundary_values){
      .state = {.density = 1, .temperature = domain->unit.temperature, .pressure = 1}};
  return evaluate(domain, boundary, point, time, values, error);
}

icosa_status boundary_given_at(const flow_domain *domain, const icosa_boundary *boundary,
                               const side_point *point, int64_t step, double given[GIVEN_FIELDS],
                               icosa_error *error) {
  const unit_scales *unit = &domain->unit;
  /* An inflow's ghosts stand for the gas that has entered by the end of the step. */
  const double time = (double)(step + (boundary->type == ICOSA_INFLOW)) * unit->time;
  boundary_values values;
  TRY((boundary->type == ICOSA_WALL ? boundary_own_values_at : boundary_values_at)(
      domain, boundary, point, time, &values, error));
  state_to_moments(domain, &values.state, true, given);
  given[GIVEN_KIND] = rule_of(&domain->problem, boundary);
  if (boundary->type == ICOSA_WALL)
    given[GIVEN_HEAT_FLUX] = values.heat_flux / (unit->density * pow(unit->speed, 3));
  return ICOSA_OK;
}
