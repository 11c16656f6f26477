#include "output/bodies.h"

#include "base/error.h"
#include "output/series.h"
#include "parallel/ranks.h"
#include "problem/bodies.h"
#include "solver/immersion.h"
#include "solver/patch.h"
#include "solver/points.h"

#include <string.h>

enum { NORMAL = WALL_COLUMNS, SURFACE_COLUMNS = NORMAL + 3 };

/* The blend hides the surface itself, so its values follow from those at these many spacings off
 * it. */
enum { OFFSETS = 2 };
static const double OFFSET[OFFSETS] = {2, 3.5};

typedef struct {
  vector place, normal;
  double spacing;
} surface_point;

file_path body_path(const folder *out, wall_output which, const icosa_body *body) {
  return path_in(out, "%s_%s.csv", which == WALL_FORCES ? "forces" : "surface", body->name);
}

static vector off_surface(const surface_point *point, int which) {
  return plus(point->place, OFFSET[which] * point->spacing, point->normal);
}

/* The foot of a node that lies within half a spacing of the surface. Else the spacing stays 0. */
static icosa_status find_foot(const flow_domain *domain, int body, vector p, surface_point *point,
                              icosa_error *error) {
  vector spacing = spacing_at(domain, p), slope;
  const double widest = fmax(fmax(spacing.at[0], spacing.at[1]), spacing.at[2]);
  double distance;
  TRY(body_distance(domain, body, p, 4 * widest, &distance, error));
  TRY(body_slope(domain, body, p, widest, &slope, error));
  const vector normal = times(1 / length_of(slope), slope);
  for (int a = 0; a < 3; a++)
    spacing.at[a] *= normal.at[a];
  distance /= length_of(slope);
  const surface_point foot = {plus(p, -distance, normal), normal, length_of(spacing)};
  bool usable = fabs(distance) < foot.spacing / 2;
  for (int a = 0; a < 3 && usable; a++)
    usable = require_inside(domain, a, off_surface(&foot, OFFSETS - 1).at[a], error) == ICOSA_OK;
  if (usable) *point = foot;
  return ICOSA_OK;
}

/* With `points` NULL, it only counts the candidates. */
static icosa_status find_points(const flow_patch *patch, int body, surface_point *points,
                                double *count, icosa_error *error) {
  const icosa_solver *solver = patch->solver;
  int found = 0;
  FOR_EACH_NODE (node, patch->nodes) {
    double values[ICOSA_QUANTITIES], volume;
    patch_at_node(patch, node, false, values);
    if (fabs(values[ICOSA_SOLID] - 0.5) > 0.4 || body_of_node(solver, node) != body) continue;
    if (points)
      TRY(find_foot(&solver->domain, body, place_of_node(solver, node, &volume), &points[found],
                    error));
    found++;
  }
  *count = found;
  return ICOSA_OK;
}

static icosa_status gather_points(icosa_solver *solver, int body, arena *memory,
                                  surface_point **points, int *count, icosa_error *error) {
  const box *reach = &solver->bodies.reach[body];
  double *counts = ARENA_NEW(memory, double, ranks_count());
  void *values = arena_alloc(memory, (size_t)(box_nodes(reach) * solver->plan.moments),
                             plan_value_size(&solver->plan));
  if (!counts || !values) return OUT_OF_MEMORY(error);
  flow_patch patch = patch_of(solver, reach, values);
  if (box_nodes(reach) > 0) TRY(patch_read(solver, reach, values, &patch, error));
  TRY(find_points(&patch, body, NULL, &counts[icosa_rank()], error));
  TRY(ranks_sum(counts, (size_t)ranks_count(), error));
  int first = 0, all = 0;
  for (int rank = 0; rank < ranks_count(); all += (int)counts[rank++])
    if (rank == icosa_rank()) first = all;
  *points = ARENA_NEW(memory, surface_point, all);
  if (!*points) return OUT_OF_MEMORY(error);
  TRY(find_points(&patch, body, *points + first, counts, error));
  TRY(ranks_sum((double *)*points, (size_t)all * sizeof **points / sizeof(double), error));
  for (int i = *count = 0; i < all; i++)
    if ((*points)[i].spacing > 0) (*points)[(*count)++] = (*points)[i];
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

static void fill_row(const icosa_solver *solver, int body, const surface_point *point,
                     const double *near, const double *far, double row[SURFACE_COLUMNS]) {
  const flow_domain *domain = &solver->domain;
  const double held = domain->problem.bodies[body].temperature;
  const double temperature = held > 0 ? held : near[ICOSA_TEMPERATURE];
  row[WALL_TIME] = solver_time(solver);
  row[WALL_PRESSURE] = on_surface(near, far, ICOSA_PRESSURE);
  const transport total = total_transport(solver, near[ICOSA_DENSITY], temperature,
                                          on_surface(near, far, ICOSA_ADDED_VISCOSITY),
                                          on_surface(near, far, ICOSA_SUBGRID_VISCOSITY));
  const vector slips[2] = {minus(vector_of(near + ICOSA_VELOCITY_X),
                                 surface_velocity(domain, body, off_surface(point, 0))),
                           minus(vector_of(far + ICOSA_VELOCITY_X),
                                 surface_velocity(domain, body, off_surface(point, 1)))};
  vector shear;
  for (int a = 0; a < 3; a++)
    shear.at[a] = total.viscosity * slope_from(point, slips[0].at[a], slips[1].at[a]);
  shear = plus(shear, -inner(shear, point->normal), point->normal);
  for (int a = 0; a < 3; a++)
    row[WALL_POSITION + a] = point->place.at[a], row[WALL_SHEAR + a] = shear.at[a],
                        row[NORMAL + a] = point->normal.at[a];
  row[WALL_HEAT_FLUX] = held > 0
                            ? total.conductivity * slope_from(point, held - near[ICOSA_TEMPERATURE],
                                                              held - far[ICOSA_TEMPERATURE])
                            : 0;
}

static icosa_status append_surface(const file_path *path, icosa_solver *solver, int body,
                                   arena *memory, icosa_error *error) {
  static const char *const names[SURFACE_COLUMNS] = {WALL_NAMES, "normal_x", "normal_y",
                                                     "normal_z"};
  surface_point *points;
  int count, rows = 0;
  TRY(gather_points(solver, body, memory, &points, &count, error));
  vector *places = ARENA_NEW(memory, vector, OFFSETS * count);
  double(*values)[ICOSA_QUANTITIES] = arena_alloc(memory, (size_t)count * OFFSETS, sizeof *values);
  double(*table)[SURFACE_COLUMNS] = arena_alloc(memory, (size_t)count, sizeof *table);
  if (!places || !values || !table) return OUT_OF_MEMORY(error);
  for (int i = 0; i < OFFSETS * count; i++)
    places[i] = off_surface(&points[i / OFFSETS], i % OFFSETS);
  TRY(icosa_solver_probe(solver, OFFSETS * count, (const double(*)[3])places, values, error));
  for (int i = 0; i < count; i++, values += OFFSETS)
    if (values[1][ICOSA_SOLID] < 0.25)
      fill_row(solver, body, &points[i], values[0], values[1], table[rows++]);
  return series_append(
      path, &(series_rows){names, SURFACE_COLUMNS, solver->state.step, table[0], rows}, error);
}

icosa_status body_append(const folder *out, icosa_solver *solver, wall_output which, int body,
                         icosa_error *error) {
  const file_path path = body_path(out, which, &solver->domain.problem.bodies[body]);
  if (which == WALL_FORCES) {
    icosa_loads loads;
    TRY(icosa_solver_loads(solver, body, &loads, error));
    return loads_append(&path, solver, &loads, error);
  }
  arena memory = {0};
  const icosa_status status = append_surface(&path, solver, body, &memory, error);
  arena_free(&memory);
  return status;
}
