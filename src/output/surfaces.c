/* What the flow does to walls and bodies: forces_NAME.csv in all, and wall_NAME.csv and
 * surface_NAME.csv along them. */
#include "base/error.h"
#include "output/series.h"
#include "problem/boundaries.h"
#include "problem/motion.h"
#include "problem/skin.h"

static const char *const LOAD_NAMES[LOADS] = {"force_x",  "force_y",  "force_z",  "torque_x",
                                              "torque_y", "torque_z", "heat_flow"};

typedef struct {
  wall_point on;
  vector normal;
} surface_row;

static const char *const SURFACE_NAMES[] = {"x",
                                            "y",
                                            "z",
                                            "pressure",
                                            "shear_stress_x",
                                            "shear_stress_y",
                                            "shear_stress_z",
                                            "heat_flux",
                                            "normal_x",
                                            "normal_y",
                                            "normal_z"};

/* Forces go with the diagnostics, and the values along a surface with the fields. */
static double interval_of(const output *o) {
  return o->kind == &wall_forces_output || o->kind == &body_forces_output
             ? o->wanted->diagnostics_every
             : o->wanted->fields_every;
}

static bool find_wall(const flow_domain *domain, int number, output *o) {
  FOR_EACH_BOUNDARY (b, domain)
    if (boundary_kinds(domain, b) & WALL_FACES && number-- == 0) {
      o->name = b->name, o->subject = b->number, o->every = interval_of(o);
      return true;
    }
  return false;
}

static bool find_body(const flow_domain *domain, int number, output *o) {
  if (number >= domain->problem.body_count) return false;
  o->name = domain->problem.bodies[number].name, o->every = interval_of(o);
  return true;
}

static icosa_status write_forces(const output *o, const flow_view *view, arena *scratch,
                                 icosa_error *error) {
  (void)scratch;
  icosa_loads loads;
  TRY((o->kind == &wall_forces_output ? view_wall_loads : view_body_loads)(view, o->subject, &loads,
                                                                           error));
  return series_append(o, view, &(series_rows){LOAD_NAMES, LOADS, (double *)&loads, 1}, error);
}

static icosa_status write_wall(const output *o, const flow_view *view, arena *scratch,
                               icosa_error *error) {
  wall_point *points;
  int64_t count;
  TRY(view_wall_points(view, o->subject, scratch, &points, &count, error));
  return series_append(
      o, view,
      &(series_rows){SURFACE_NAMES, sizeof *points / sizeof(double), (double *)points, count},
      error);
}

/* The surface is spread over several nodes. So its values are extrapolated from points at these
 * distances off it, in node spacings. */
enum { OFFSETS = 2 };
static const double OFFSET[OFFSETS] = {2, 3.5};

typedef struct {
  vector place, normal;
  double spacing;
} surface_point;

static vector off_surface(const surface_point *point, int which) {
  return plus(point->place, OFFSET[which] * point->spacing, point->normal);
}

/* Projects a node onto the surface, if it lies within half a spacing of it. Otherwise the point's
 * spacing stays 0. */
static icosa_status find_foot(const flow_domain *domain, int body, const body_pose *pose, vector p,
                              surface_point *point, icosa_error *error) {
  const vector spacing = grid_spacing(domain->grid, p);
  surface_offset offset;
  TRY(offset_from_shape(domain, body, point_at_rest(domain, body, pose, p),
                        skin_reach(domain, spacing), &offset, error));
  const vector normal = turned_with(pose, offset.normal);
  const surface_point foot = {plus(p, -offset.distance, normal), normal,
                              spacing_along(spacing, normal)};
  bool usable = fabs(offset.distance) < foot.spacing / 2;
  for (int a = 0; a < 3 && usable; a++)
    usable = grid_require_inside(domain->grid, a, off_surface(&foot, OFFSETS - 1).at[a], error) ==
             ICOSA_OK;
  if (usable) *point = foot;
  return ICOSA_OK;
}

/* The slope on the surface, of the parabola through 0 there and the two values off it. */
static double slope_from(const surface_point *point, double near, double far) {
  return (near * OFFSET[1] / OFFSET[0] - far * OFFSET[0] / OFFSET[1]) /
         ((OFFSET[1] - OFFSET[0]) * point->spacing);
}

static double on_surface(const double *near, const double *far, icosa_quantity which) {
  return near[which] + OFFSET[0] / (OFFSET[1] - OFFSET[0]) * (near[which] - far[which]);
}

static void fill_row(const flow_domain *domain, int body, const body_pose *pose,
                     const surface_point *point, const double *near, const double *far,
                     surface_row *row) {
  const double held = domain->problem.bodies[body].temperature;
  const double temperature = held > 0 ? held : near[ICOSA_TEMPERATURE];
  row->on.pressure = on_surface(near, far, ICOSA_PRESSURE);
  const transport total = domain_transport(domain, near[ICOSA_DENSITY], temperature,
                                           on_surface(near, far, ICOSA_ADDED_VISCOSITY),
                                           on_surface(near, far, ICOSA_SUBGRID_VISCOSITY));
  const vector slips[2] = {minus(vector_of(near + ICOSA_VELOCITY_X),
                                 surface_velocity(domain, body, pose, off_surface(point, 0))),
                           minus(vector_of(far + ICOSA_VELOCITY_X),
                                 surface_velocity(domain, body, pose, off_surface(point, 1)))};
  vector shear;
  for (int a = 0; a < 3; a++)
    shear.at[a] = total.viscosity * slope_from(point, slips[0].at[a], slips[1].at[a]);
  shear = times(!domain->problem.bodies[body].slip,
                plus(shear, -inner(shear, point->normal), point->normal));
  for (int a = 0; a < 3; a++)
    row->on.position[a] = point->place.at[a], row->on.shear_stress[a] = shear.at[a];
  row->normal = point->normal;
  row->on.heat_flux = held > 0
                          ? total.conductivity * slope_from(point, held - near[ICOSA_TEMPERATURE],
                                                            held - far[ICOSA_TEMPERATURE])
                          : pose->heat_flux;
}

static icosa_status write_surface(const output *o, const flow_view *view, arena *scratch,
                                  icosa_error *error) {
  vector *nodes;
  int candidates, count = 0, rows = 0;
  body_pose pose;
  TRY(pose_at(view->domain, o->subject, view->time, view->domain->unit.time, &pose, error));
  TRY(view_body_surface(view, o->subject, scratch, &nodes, &candidates, error));
  surface_point *points = ARENA_NEW(scratch, surface_point, candidates);
  vector *places = ARENA_NEW(scratch, vector, OFFSETS * candidates);
  double(*values)[ICOSA_QUANTITIES] =
      arena_alloc(scratch, (size_t)candidates * OFFSETS, sizeof *values);
  surface_row *table = ARENA_NEW(scratch, surface_row, candidates);
  if (!points || !places || !values || !table) return OUT_OF_MEMORY(error);
  for (int i = 0; i<candidates; count += points[count].spacing> 0, i++)
    TRY(find_foot(view->domain, o->subject, &pose, nodes[i], &points[count], error));
  for (int i = 0; i < OFFSETS * count; i++)
    places[i] = off_surface(&points[i / OFFSETS], i % OFFSETS);
  TRY(view_at_points(view, OFFSETS * count, (const double(*)[3])places, values, error));
  for (int i = 0; i < count; i++, values += OFFSETS)
    if (values[1][ICOSA_SOLID] < 0.25)
      fill_row(view->domain, o->subject, &pose, &points[i], values[0], values[1], &table[rows++]);
  return series_append(
      o, view, &(series_rows){SURFACE_NAMES, sizeof *table / sizeof(double), (double *)table, rows},
      error);
}

const output_kind wall_forces_output = {STAGE_SERIES, "forces_%s.csv", 0, find_wall,
                                        .write = write_forces};
const output_kind wall_output = {STAGE_SERIES, "wall_%s.csv", 0, find_wall, .write = write_wall};
const output_kind body_forces_output = {STAGE_SERIES, "forces_%s.csv", 0, find_body,
                                        .write = write_forces};
const output_kind surface_output = {STAGE_SERIES, "surface_%s.csv", 0, find_body,
                                    .write = write_surface};
