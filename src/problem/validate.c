#include "problem/validate.h"

#include "base/error.h"
#include "base/numbers.h"
#include "lattice/velocity_set.h"
#include "problem/axes.h"
#include "problem/domain.h"
#include "problem/require.h"

#include <math.h>

static icosa_status check_mesh(const icosa_problem *problem, icosa_error *error) {
  const icosa_mesh *mesh = &problem->mesh;
  for (int a = 0; a < 2; a++)
    if (axis_is_given(&problem->axes[a]) || problem->boundaries[a][0].type ||
        problem->boundaries[a][1].type || problem->sponges[a][0].width ||
        problem->sponges[a][1].width)
      return BAD_INPUT(error, "grid.mesh: it takes the place of the axis %c and of its boundaries",
                       AXIS_NAME(a));
  TRY(require_not_negative("grid.scale", mesh->scale, error));
  TRY(require_not_negative("grid.refine", mesh->refine, error));
  if (mesh->boundary_count < 0 || mesh->boundary_count > ICOSA_MAX_MESH_BOUNDARIES)
    return BAD_INPUT(error, "boundaries: there are %d, and the limit is %d", mesh->boundary_count,
                     ICOSA_MAX_MESH_BOUNDARIES);
  if (problem->body_count)
    return BAD_INPUT(
        error, "bodies: they are immersed in a box. With grid.mesh, make them walls of the mesh");
  if (problem->time.on_lattice)
    return BAD_INPUT(error, "time.step = \"lattice\": a mesh has no lattice");
  return ICOSA_OK;
}

icosa_status validate_grid(const icosa_problem *problem, icosa_error *error) {
  return problem->mesh.file ? check_mesh(problem, error) : ICOSA_OK;
}

static icosa_status check_grid(const icosa_problem *problem, const icosa_set *set,
                               icosa_error *error) {
  const int dimensions = problem_dimensions(problem);
  TRY(validate_grid(problem, error));
  if (set->dimensions == dimensions) return ICOSA_OK;
  return BAD_INPUT(error, "velocity_set = %s: it has %d dimensions and the grid has %d", set->name,
                   set->dimensions, dimensions);
}

static icosa_status check_viscosity_law(const icosa_fluid *fluid, icosa_error *error) {
  TRY(require_not_negative("fluid.viscosity_law.at_temperature", fluid->at_temperature, error));
  TRY(require_not_negative("fluid.viscosity_law.sutherland_temperature",
                           fluid->sutherland_temperature, error));
  if ((unsigned)fluid->viscosity_law > ICOSA_POWER_LAW)
    return BAD_INPUT(error, "fluid.viscosity_law = %d: no such law", (int)fluid->viscosity_law);
  if (fluid->viscosity_law != ICOSA_CONSTANT_VISCOSITY && fluid->at_temperature == 0 &&
      fluid->reference_temperature == 0)
    return BAD_INPUT(error, "fluid.viscosity_law.at_temperature: missing; without a "
                            "reference_temperature, it must say where dynamic_viscosity holds");
  if (fluid->viscosity_law == ICOSA_SUTHERLAND && fluid->sutherland_temperature == 0 &&
      fluid->law_parameter > MAX_SUTHERLAND)
    return BAD_INPUT(
        error,
        "fluid.viscosity_law.sutherland = %g: it is S divided by at_temperature, and "
        "this can only be kelvin; write {sutherland_temperature = %g, at_temperature = ...}",
        fluid->law_parameter, fluid->law_parameter);
  if (fluid->viscosity_law == ICOSA_SUTHERLAND)
    return require_not_negative("fluid.viscosity_law.sutherland", fluid->law_parameter, error);
  if (isfinite(fluid->law_parameter)) return ICOSA_OK;
  return BAD_INPUT(error, "fluid.viscosity_law.power = %g: must be finite", fluid->law_parameter);
}

static icosa_status check_fluid(const icosa_fluid *fluid, bool automatic, icosa_error *error) {
  if (!fluid->compressible) {
    TRY(require_positive("fluid.sound_speed", fluid->sound_speed, error));
    return require_not_negative("fluid.kinematic_viscosity", fluid->kinematic_viscosity, error);
  }
  if (!(fluid->gamma > 1 && isfinite(fluid->gamma)))
    return BAD_INPUT(error, "fluid.gamma = %g: must be greater than 1", fluid->gamma);
  TRY(require_positive("fluid.prandtl", fluid->prandtl, error));
  TRY(require_not_negative("fluid.dynamic_viscosity", fluid->dynamic_viscosity, error));
  if (!automatic || fluid->reference_temperature != 0)
    TRY(require_positive("fluid.reference_temperature", fluid->reference_temperature, error));
  TRY(require_not_negative("fluid.gas_constant", fluid->gas_constant, error));
  return check_viscosity_law(fluid, error);
}

/* The trace of the stress must relax at a positive rate. */
static icosa_status check_bulk_viscosity(const icosa_fluid *fluid, int dimensions,
                                         icosa_error *error) {
  if (!fluid->has_bulk_viscosity) return ICOSA_OK;
  if (!fluid->compressible) return BAD_INPUT(error, "fluid.bulk_viscosity: it is for a gas");
  TRY(require_not_negative("fluid.bulk_viscosity", fluid->bulk_viscosity, error));
  const double own = 5.0 / 3 - fluid->gamma;
  if (2.0 / dimensions - (fluid->gamma - 1) > MIN_INNER_SHARE ||
      fabs(fluid->bulk_viscosity - own) <= MIN_INNER_SHARE)
    return ICOSA_OK;
  return BAD_INPUT(error,
                   "fluid.bulk_viscosity = %g: in %d-D, a gas with gamma = %g has no inner energy "
                   "to carry it; leave it out",
                   fluid->bulk_viscosity, dimensions, fluid->gamma);
}

static icosa_status check_degree(const icosa_problem *problem, const icosa_set *set,
                                 icosa_error *error) {
  const bool compressible = problem->fluid.compressible;
  if (set->degree < (compressible ? 9 : 5))
    return BAD_INPUT(error, "velocity_set = %s: its degree is %d, and %s", set->name, set->degree,
                     compressible
                         ? "a compressible fluid needs degree 9, as D2Q19 and D3M45 have"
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

static icosa_status check_time(const icosa_time *time, bool automatic, icosa_error *error) {
  TRY(require_not_negative("time.step", time->step, error));
  TRY(require_not_negative("time.cfl", time->cfl, error));
  TRY(require_not_negative("time.stop", time->stop, error));
  if (!(time->steady >= 0 && time->steady < 1))
    return BAD_INPUT(
        error, "time.steady = %g: it is a share of the largest speed, and must be between 0 and 1",
        time->steady);
  TRY(require_not_negative("time.steps", (double)time->steps, error));
  const int given = (time->step > 0) + (time->cfl > 0) + time->on_lattice;
  if (given > 1 || (given == 0 && !automatic))
    return BAD_INPUT(error,
                     "time: give either a positive step or a positive cfl; step = %g, cfl = %g",
                     time->step, time->cfl);
  if (time->stop > 0 && time->steps > 0)
    return BAD_INPUT(error, "time: give either stop = %g or steps = %lld", time->stop,
                     (long long)time->steps);
  return ICOSA_OK;
}

static icosa_status check_wall(const icosa_boundary *wall, const icosa_fluid *fluid, int axis,
                               int dimensions, icosa_error *error) {
  const bool heated = wall->heat_flux != 0 || wall->heat_flux_formula.function;
  TRY(require_in_plane(wall->velocity, axis, dimensions, error));
  if (!isfinite(wall->heat_flux))
    return BAD_INPUT(error, "heat_flux = %g: must be finite", wall->heat_flux);
  if (heated && (wall->temperature != 0 || wall->temperature_formula.function))
    return BAD_INPUT(error, "give either temperature or heat_flux");
  if (heated && !(fluid->compressible && fluid->dynamic_viscosity > 0))
    return BAD_INPUT(error,
                     "heat_flux: it needs a compressible fluid with viscosity, to conduct it");
  return ICOSA_OK;
}

/* `axis` is negative for a group of a mesh's edges. */
static icosa_status check_boundary(const icosa_boundary *b, const icosa_problem *problem,
                                   const icosa_set *set, int axis, icosa_error *error) {
  const icosa_fluid *fluid = &problem->fluid;
  if (b->slip && !problem->mesh.file)
    return BAD_INPUT(error,
                     "slip: it is for the walls of a mesh. In a box, take the type \"symmetry\"");
  if (b->slip && (b->type != ICOSA_WALL || b->velocity_formula.function || b->velocity[0] != 0 ||
                  b->velocity[1] != 0 || b->velocity[2] != 0))
    return BAD_INPUT(error, "slip: it is for a wall without a velocity");
  if (b->layer < ICOSA_NO_LAYER || b->layer > ICOSA_MAX_LAYER)
    return BAD_INPUT(error, "layer = %d: must be from 0 to %d cells", b->layer, ICOSA_MAX_LAYER);
  if (b->layer > 0 && problem->mesh.file)
    return BAD_INPUT(error,
                     "layer: it is for a box. On a mesh, let the cells grow towards the boundary");
  const bool has_temperature = b->temperature != 0 || b->temperature_formula.function;
  if (b->type == ICOSA_PERIODIC || (unsigned)b->type > ICOSA_TOTAL_INFLOW)
    return BAD_INPUT(error, "type = %d: no such type of boundary", (int)b->type);
  if (b->next && !b->where.function)
    return BAD_INPUT(error, "where: missing; only the last entry of the list holds everywhere");
  for (int i = 0; i < set->count && b->type == ICOSA_SYMMETRY && axis >= 0; i++)
    if (set_reflection(set, i, 1U << axis) < 0)
      return BAD_INPUT(
          error, "a symmetry plane needs a set that is its own mirror image in %c, and %s is not%s",
          AXIS_NAME(axis), set->name, set->degree >= 9 && set->dimensions == 3 ? "; D3M45 is" : "");
  const bool pressed = b->type == ICOSA_FIXED_PRESSURE || b->type == ICOSA_TOTAL_INFLOW;
  if (!b->pressure_formula.function && (pressed || b->pressure != 0))
    TRY(require_positive("pressure", b->pressure, error));
  if (!pressed && b->type != ICOSA_WALL) return ICOSA_OK;
  if (has_temperature && !fluid->compressible)
    return BAD_INPUT(error, "temperature = %g: an isothermal fluid has none", b->temperature);
  if (!has_temperature && fluid->compressible && b->type == ICOSA_TOTAL_INFLOW)
    return BAD_INPUT(error, "temperature: missing");
  TRY(require_not_negative("temperature", b->temperature, error));
  return pressed ? ICOSA_OK : check_wall(b, fluid, axis, set->dimensions, error);
}

static icosa_status check_conditions(const icosa_boundary *first, const icosa_problem *problem,
                                     const icosa_set *set, int axis, icosa_error *error) {
  int count = 0;
  for (const icosa_boundary *b = first; b; b = b->next) {
    if (++count > ICOSA_MAX_PATCHES)
      return BAD_INPUT(error, "more than the limit of %d boundaries", ICOSA_MAX_PATCHES);
    if (check_boundary(b, problem, set, axis, error) == ICOSA_OK) continue;
    if (first->next) error_add_context(error, "boundary %d", count);
    return ICOSA_BAD_INPUT;
  }
  return ICOSA_OK;
}

static icosa_status check_side(const icosa_problem *problem, const icosa_set *set, int axis,
                               int side, icosa_error *error) {
  const icosa_boundary *first = &problem->boundaries[axis][side];
  if (first->type == ICOSA_PERIODIC) return ICOSA_OK;
  if (axis >= set->dimensions) return BAD_INPUT(error, "a 2-D grid has no such boundary");
  if (problem->boundaries[axis][!side].type == ICOSA_PERIODIC)
    return BAD_INPUT(error, "%s needs a boundary too", side_name(axis, !side));
  return check_conditions(first, problem, set, axis, error);
}

static icosa_status check_sponge(const icosa_sponge *sponge, bool side_exists, icosa_error *error) {
  if (sponge->width == 0 && sponge->strength == 0) return ICOSA_OK;
  if (!side_exists) return BAD_INPUT(error, "a 2-D grid has no such boundary");
  TRY(require_positive("width", sponge->width, error));
  return require_not_negative("strength", sponge->strength, error);
}

static icosa_status check_sides(const icosa_problem *problem, const icosa_set *set,
                                icosa_error *error) {
  for (int a = 0; a < 3; a++)
    for (int side = 0; side < 2; side++) {
      const bool bad_boundary = check_side(problem, set, a, side, error) != ICOSA_OK;
      if (!bad_boundary &&
          check_sponge(&problem->sponges[a][side], a < set->dimensions, error) == ICOSA_OK)
        continue;
      error_add_context(error, "%s.%s", bad_boundary ? "boundaries" : "sponges",
                        side_name(a, side));
      return ICOSA_BAD_INPUT;
    }
  return ICOSA_OK;
}

static icosa_status check_group(const icosa_mesh_boundary *b, const icosa_problem *problem,
                                const icosa_set *set, icosa_error *error) {
  if (b->boundary.type && b->with) return BAD_INPUT(error, "with: it is for a periodic boundary");
  if (b->boundary.type) return check_conditions(&b->boundary, problem, set, -1, error);
  if (b->name && b->sponge.width == 0 && !b->curved) return ICOSA_OK;
  return BAD_INPUT(error,
                   "a periodic boundary needs a name, and can neither be curved nor have a sponge");
}

static icosa_status check_groups(const icosa_problem *problem, const icosa_set *set,
                                 icosa_error *error) {
  for (int i = 0; problem->mesh.file && i < problem->mesh.boundary_count; i++) {
    const icosa_mesh_boundary *b = &problem->mesh.boundaries[i];
    const bool bad_boundary = check_group(b, problem, set, error) != ICOSA_OK;
    if (!bad_boundary && check_sponge(&b->sponge, true, error) == ICOSA_OK) continue;
    error_add_context(error, "%s.%.80s", bad_boundary ? "boundaries" : "sponges",
                      b->name ? b->name : "rest");
    return ICOSA_BAD_INPUT;
  }
  return ICOSA_OK;
}

static icosa_status check_mass_flux(const icosa_problem *problem, int dimensions,
                                    icosa_error *error) {
  const icosa_mass_flux *flux = &problem->mass_flux;
  if (!flux->held) return ICOSA_OK;
  if (flux->axis < 0 || flux->axis >= dimensions)
    return BAD_INPUT(error, "mass_flux: it must run along a periodic axis of the grid");
  return isfinite(flux->value) ? ICOSA_OK
                               : BAD_INPUT(error, "mass_flux = %g: must be finite", flux->value);
}

static icosa_status check_names(const icosa_scheme *s, icosa_error *error) {
  if ((unsigned)s->streaming > ICOSA_DAMPED || (unsigned)s->collision > ICOSA_CENTRAL)
    return BAD_INPUT(error, "scheme: no streaming %d with collision %d", (int)s->streaming,
                     (int)s->collision);
  const icosa_switch switches[] = {s->shock_capturing, s->positivity, s->viscosity_floor,
                                   s->consistent_start};
  for (int i = 0; i < COUNT_OF(switches); i++)
    if ((unsigned)switches[i] > ICOSA_OFF)
      return BAD_INPUT(error, "scheme: a switch is %d; give ICOSA_ON or ICOSA_OFF",
                       (int)switches[i]);
  return ICOSA_OK;
}

icosa_status validate_problem(const icosa_problem *problem, const icosa_set *set,
                              icosa_error *error) {
  TRY(check_grid(problem, set, error));
  TRY(check_fluid(&problem->fluid, !problem->scheme.manual, error));
  TRY(check_names(&problem->scheme, error));
  TRY(check_bulk_viscosity(&problem->fluid, set->dimensions, error));
  TRY(check_degree(problem, set, error));
  TRY(check_time(&problem->time, !problem->scheme.manual, error));
  TRY(check_sides(problem, set, error));
  TRY(check_groups(problem, set, error));
  TRY(require_vector("acceleration", problem->acceleration, set->dimensions, error));
  return check_mass_flux(problem, set->dimensions, error);
}

static icosa_status check_frame(const icosa_problem *problem, int dimensions, icosa_error *error) {
  TRY(require_vector("scheme.frame", problem->scheme.frame, dimensions, error));
  for (int i = 0; i < 6; i++) {
    const int a = i / 2;
    if (problem->scheme.frame[a] == 0) continue;
    if (problem->mesh.file) return BAD_INPUT(error, "scheme.frame: a mesh has no moving frame");
    if (problem->time.on_lattice)
      return BAD_INPUT(error, "scheme.frame: a moving frame does not stream on the lattice");
    for (const icosa_boundary *b = &problem->boundaries[a][i % 2]; b; b = b->next)
      if (b->type == ICOSA_WALL || b->type == ICOSA_SYMMETRY)
        return BAD_INPUT(error,
                         "scheme.frame: its %c component is %g, but it cannot move through %s",
                         AXIS_NAME(a), problem->scheme.frame[a], side_name(a, i % 2));
  }
  return ICOSA_OK;
}

icosa_status validate_scheme(const icosa_problem *problem, const icosa_set *set,
                             icosa_error *error) {
  const icosa_scheme *scheme = &problem->scheme;
  const bool central = scheme->collision == ICOSA_CENTRAL;
  TRY(check_names(scheme, error));
  if ((unsigned)scheme->subgrid > ICOSA_SMAGORINSKY)
    return BAD_INPUT(error, "scheme.subgrid = %d: no such model", (int)scheme->subgrid);
  TRY(require_not_negative("scheme.subgrid.constant", scheme->subgrid_constant, error));
  if ((central || scheme->positivity) && !problem->fluid.compressible)
    return BAD_INPUT(error, "scheme.%s: it is for a compressible fluid",
                     central ? "collision = \"central\"" : "positivity");
  if (central && scheme->equilibrium_order % 4 != 0)
    return BAD_INPUT(error, "scheme.equilibrium_order = %d: the central collision has order 4",
                     scheme->equilibrium_order);
  if (problem->mesh.file && scheme->streaming == ICOSA_INTERPOLATION)
    return BAD_INPUT(error, "scheme.streaming = \"interpolation\": it is unstable on a mesh; take "
                            "\"projection\" or \"damped\"");
  if (scheme->positivity && scheme->streaming == ICOSA_INTERPOLATION)
    return BAD_INPUT(error, "scheme.positivity: it needs streaming = \"projection\" or \"damped\"");
  return check_frame(problem, set->dimensions, error);
}
