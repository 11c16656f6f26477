/* What the flow does to bodies and boundaries: forces_NAME.csv in all, and surface_NAME.csv and
 * wall_NAME.csv along them. */
#include "base/error.h"
#include "base/numbers.h"
#include "loads/loads.h"
#include "output/series.h"

#define XYZ(name) name "x", name "y", name "z"

/* The members of icosa_loads and of icosa_surface_point. Each list ends with its coefficients. */
static const char *const LOAD_NAMES[] = {XYZ("force_"),
                                         XYZ("torque_"),
                                         "heat_flow",
                                         XYZ("pressure_force_"),
                                         XYZ("friction_force_"),
                                         "mass_flow",
                                         "cd",
                                         "cl",
                                         "cm",
                                         "cd_pressure",
                                         "cd_friction",
                                         "cl_pressure",
                                         "cl_friction"};
static const char *const POINT_NAMES[] = {XYZ(""),       "pressure",     XYZ("shear_stress_"),
                                          "heat_flux",   XYZ("normal_"), "area",
                                          "temperature", "cp",           "cf",
                                          "nusselt"};
_Static_assert(sizeof(icosa_loads) == sizeof(double[COUNT_OF(LOAD_NAMES)]) &&
                   sizeof(icosa_surface_point) == sizeof(double[COUNT_OF(POINT_NAMES)]),
               "each member is a column");

/* Forces go with the diagnostics, and the values along a surface with the fields. */
static bool find(const flow_domain *domain, int number, output *o) {
  const bool is_forces = o->kind == &forces_output;
  flow_surface s;
  for (o->subject = 0; find_surface(domain, o->subject, &s); o->subject++)
    if ((is_forces || (s.is_solid && s.is_body == (o->kind == &surface_output))) && number-- == 0) {
      o->name = s.name,
      o->every = is_forces ? o->wanted->diagnostics_every : o->wanted->fields_every;
      return true;
    }
  return false;
}

static bool has_reference(const flow_view *view) {
  return view->domain->problem.reference.speed > 0;
}

static icosa_status write_forces(const output *o, const flow_view *view, arena *scratch,
                                 icosa_error *error) {
  (void)scratch;
  flow_surface s;
  icosa_loads loads;
  find_surface(view->domain, o->subject, &s);
  TRY(surface_loads(view, &s, &loads, error));
  const size_t bytes = has_reference(view) ? sizeof loads : offsetof(icosa_loads, cd);
  return series_append(o, view,
                       &(series_rows){LOAD_NAMES, (int)(bytes / sizeof(double)), (double *)&loads,
                                      1, COUNT_OF(LOAD_NAMES)},
                       error);
}

static icosa_status write_points(const output *o, const flow_view *view, arena *scratch,
                                 icosa_error *error) {
  flow_surface s;
  icosa_surface_point *points;
  int64_t count;
  find_surface(view->domain, o->subject, &s);
  TRY(surface_points(view, &s, scratch, &points, &count, error));
  const size_t bytes = has_reference(view) ? sizeof *points : offsetof(icosa_surface_point, cp);
  return series_append(o, view,
                       &(series_rows){POINT_NAMES, (int)(bytes / sizeof(double)), (double *)points,
                                      count, COUNT_OF(POINT_NAMES)},
                       error);
}

const output_kind forces_output = {STAGE_SERIES, "forces_%s.csv", 0, find, .write = write_forces};
const output_kind wall_output = {STAGE_SERIES, "wall_%s.csv", 0, find, .write = write_points};
const output_kind surface_output = {STAGE_SERIES, "surface_%s.csv", 0, find, .write = write_points};
