#include "problem/validate.h"

#include "base/error.h"
#include "solver/boundaries.h"

#include <math.h>

const char *side_name(int axis, int side) {
  static const char *const names[3][2] = {
      {"x_min", "x_max"}, {"y_min", "y_max"}, {"z_min", "z_max"}};
  return names[axis][side];
}

icosa_status require_positive(const char *key, double value, icosa_error *error) {
  return value > 0 && isfinite(value) ? ICOSA_OK
                                      : BAD_INPUT(error, "%s = %g: must be positive", key, value);
}

icosa_status require_not_negative(const char *key, double value, icosa_error *error) {
  return value >= 0 && isfinite(value) ? ICOSA_OK
                                       : BAD_INPUT(error, "%s = %g: must be 0 or more", key, value);
}

icosa_status require_vector(const char *key, const double vector[3], int dimensions,
                            icosa_error *error) {
  for (int a = 0; a < 3; a++)
    if (!isfinite(vector[a]) || (a >= dimensions && vector[a] != 0))
      return BAD_INPUT(error, "%s: the %c component is %g, and must be %s", key, AXIS_NAME(a),
                       vector[a], a < dimensions ? "finite" : "0 on a 2-D grid");
  return ICOSA_OK;
}

static icosa_status check_axis(const icosa_axis *axis, char name, icosa_error *error) {
  if (axis->cells < 1 || axis->cells > ICOSA_MAX_CELLS)
    return BAD_INPUT(error, "grid.%c.cells = %d: must be from 1 to %d", name, axis->cells,
                     ICOSA_MAX_CELLS);
  if (!axis->edges) {
    if (isfinite(axis->to - axis->from) && axis->to - axis->from > 1e-9 * fabs(axis->to))
      return ICOSA_OK;
    return BAD_INPUT(error, "grid.%c: to = %g must be finite and greater than from = %g", name,
                     axis->to, axis->from);
  }
  for (int i = 0; i < axis->cells; i++)
    if (!(axis->edges[i + 1] > axis->edges[i] && isfinite(axis->edges[i + 1] - axis->edges[i])))
      return BAD_INPUT(error,
                       "grid.%c: edges must increase, but edge %d is %.15g and edge %d is %.15g",
                       name, i + 1, axis->edges[i], i + 2, axis->edges[i + 1]);
  return ICOSA_OK;
}

static icosa_status check_grid(const icosa_problem *problem, const icosa_set *set,
                               icosa_error *error) {
  if (problem->order < 1 || problem->order > ICOSA_MAX_ORDER)
    return BAD_INPUT(error, "grid.order = %d: must be from 1 to %d", problem->order,
                     ICOSA_MAX_ORDER);
  const int dimensions = problem->axes[2].cells != 0 ? 3 : 2;
  for (int a = 0; a < dimensions; a++)
    TRY(check_axis(&problem->axes[a], AXIS_NAME(a), error));
  if (set->dimensions == dimensions) return ICOSA_OK;
  return BAD_INPUT(error, "velocity_set = %s: it has %d dimensions and the grid has %d", set->name,
                   set->dimensions, dimensions);
}

static icosa_status check_fluid(const icosa_fluid *fluid, icosa_error *error) {
  if (!fluid->compressible) {
    TRY(require_positive("fluid.sound_speed", fluid->sound_speed, error));
    return require_not_negative("fluid.kinematic_viscosity", fluid->kinematic_viscosity, error);
  }
  if (!(fluid->gamma > 1 && isfinite(fluid->gamma)))
    return BAD_INPUT(error, "fluid.gamma = %g: must be greater than 1", fluid->gamma);
  TRY(require_positive("fluid.prandtl", fluid->prandtl, error));
  TRY(require_not_negative("fluid.dynamic_viscosity", fluid->dynamic_viscosity, error));
  TRY(require_positive("fluid.reference_temperature", fluid->reference_temperature, error));
  TRY(require_not_negative("fluid.gas_constant", fluid->gas_constant, error));
  if (fluid->viscosity_law == ICOSA_SUTHERLAND)
    return require_not_negative("fluid.viscosity_law.sutherland", fluid->law_parameter, error);
  if (isfinite(fluid->law_parameter)) return ICOSA_OK;
  return BAD_INPUT(error, "fluid.viscosity_law.power = %g: must be finite", fluid->law_parameter);
}

static icosa_status check_degree(const icosa_problem *problem, const icosa_set *set,
                                 icosa_error *error) {
  const bool compressible = problem->fluid.compressible;
  if (set->degree < (compressible ? 9 : 5))
    return BAD_INPUT(error, "velocity_set = %s: its degree is %d, and %s", set->name, set->degree,
                     compressible
                         ? "a compressible fluid needs degree 9, as D2Q19 and D3Q45 have"
                         : "a flow needs degree 5; weights and velocities need ten digits or more");
  const int order = problem->scheme.equilibrium_order;
  if (order != 0 && (order < 2 || order > 4))
    return BAD_INPUT(error, "scheme.equilibrium_order = %d: must be 2, 3 or 4", order);
  /* Below this the equilibrium would not even have the right momentum flux. */
  if (order + 2 > set->degree)
    return BAD_INPUT(error, "scheme.equilibrium_order = %d: too high for %s, of degree %d", order,
                     set->name, set->degree);
  return ICOSA_OK;
}

static icosa_status check_time(const icosa_time *time, icosa_error *error) {
  TRY(require_not_negative("time.step", time->step, error));
  TRY(require_not_negative("time.cfl", time->cfl, error));
  TRY(require_not_negative("time.stop", time->stop, error));
  TRY(require_not_negative("time.steps", (double)time->steps, error));
  if ((time->step > 0) + (time->cfl > 0) + time->on_lattice != 1)
    return BAD_INPUT(error,
                     "time: give either a positive step or a positive cfl; step = %g, cfl = %g",
                     time->step, time->cfl);
  if (time->stop > 0 && time->steps > 0)
    return BAD_INPUT(error, "time: give either stop = %g or steps = %lld", time->stop,
                     (long long)time->steps);
  return ICOSA_OK;
}

static icosa_status check_sponge(const icosa_sponge *sponge, bool side_exists, icosa_error *error) {
  if (sponge->width == 0 && sponge->strength == 0) return ICOSA_OK;
  if (!side_exists) return BAD_INPUT(error, "a 2-D grid has no such side");
  TRY(require_positive("width", sponge->width, error));
  return require_not_negative("strength", sponge->strength, error);
}

static icosa_status check_sides(const icosa_problem *problem, const icosa_set *set,
                                icosa_error *error) {
  for (int a = 0; a < 3; a++)
    for (int side = 0; side < 2; side++) {
      const bool bad_boundary = check_boundary(problem, set, a, side, error) != ICOSA_OK;
      if (!bad_boundary &&
          check_sponge(&problem->sponges[a][side], a < set->dimensions, error) == ICOSA_OK)
        continue;
      error_add_context(error, "%s.%s", bad_boundary ? "boundaries" : "sponges",
                        side_name(a, side));
      return ICOSA_BAD_INPUT;
    }
  return ICOSA_OK;
}

static icosa_status check_mass_flux(const icosa_problem *problem, int dimensions,
                                    icosa_error *error) {
  const icosa_mass_flux *flux = &problem->mass_flux;
  if (!flux->held) return ICOSA_OK;
  if (flux->axis < 0 || flux->axis >= dimensions ||
      problem->boundaries[flux->axis][0].type != ICOSA_PERIODIC)
    return BAD_INPUT(error, "mass_flux: it must run along a periodic axis of the grid");
  return isfinite(flux->value) ? ICOSA_OK
                               : BAD_INPUT(error, "mass_flux = %g: must be finite", flux->value);
}

icosa_status validate_problem(const icosa_problem *problem, const icosa_set *set,
                              icosa_error *error) {
  TRY(check_grid(problem, set, error));
  TRY(check_fluid(&problem->fluid, error));
  TRY(check_degree(problem, set, error));
  TRY(check_time(&problem->time, error));
  TRY(check_sides(problem, set, error));
  TRY(require_vector("acceleration", problem->acceleration, set->dimensions, error));
  return check_mass_flux(problem, set->dimensions, error);
}
