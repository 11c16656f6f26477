#include "loads/body_surface.h"

#include "base/error.h"
#include "problem/motion.h"
#include "problem/skin.h"

#include <string.h>

/* The surface is spread over several nodes. So its values are extrapolated from points at these
 * distances off it, in node spacings. */
enum { OFFSETS = 2 };
static const double OFFSET[OFFSETS] = {2, 3.5};

typedef struct surface_point {
  vector place, normal;
  double spacing, area;
  double thickening; /* how far it lies off the shape itself */
} surface_point;

static vector off_surface(const surface_point *point, int which) {
  return plus(point->place, OFFSET[which] * point->spacing, point->normal);
}

/* The surface's area is counted where it crosses the lines of nodes, along each axis in proportion
 * to the square of the normal's part. A node takes the crossings that lie within its own share. */
static double area_at(const surface_node *node, double distance, vector normal, int dimensions) {
  const vector widths = minus(node->share.high, node->share.low);
  double area = 0;
  for (int a = 0; a < dimensions; a++) {
    const double crossing = node->at.at[a] - distance / normal.at[a] + 1e-6 * widths.at[a];
    if (crossing >= node->share.low.at[a] && crossing < node->share.high.at[a])
      area += fabs(normal.at[a]) * widths.at[(a + 1) % 3] * widths.at[(a + 2) % 3];
  }
  return area;
}

/* Projects a node onto the surface that the flow meets. The point's area stays 0 if the node stands
 * for none of that, or if the flow beside it cannot be read. */
static icosa_status find_foot(const flow_domain *domain, int body, const body_pose *pose,
                              const surface_node *node, surface_point *point, icosa_error *error) {
  const vector spacing = grid_spacing(domain->grid, node->at),
               at_rest = point_at_rest(domain, body, pose, node->at);
  surface_offset offset;
  TRY(offset_from_skin(domain, body, at_rest, skin_reach(domain, spacing), &offset, error));
  const vector normal = turned_with(pose, offset.normal);
  surface_point foot = {
      plus(node->at, -offset.distance, normal), normal, spacing_along(spacing, normal),
      area_at(node, offset.distance, normal, domain->grid->dimensions), offset.added};
  for (int a = 0; a < 3 && foot.area > 0; a++)
    if (grid_require_inside(domain->grid, a, off_surface(&foot, OFFSETS - 1).at[a], error) !=
        ICOSA_OK)
      foot.area = 0;
  *point = foot;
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
                     icosa_surface_point *row) {
  const double held = domain->problem.bodies[body].temperature;
  const double temperature = held > 0 ? held : near[ICOSA_TEMPERATURE];
  row->pressure = on_surface(near, far, ICOSA_PRESSURE);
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
    row->position[a] = point->place.at[a] - point->thickening * point->normal.at[a],
    row->shear_stress[a] = shear.at[a], row->normal[a] = point->normal.at[a];
  row->area = point->area,
  row->temperature = held > 0 ? held : on_surface(near, far, ICOSA_TEMPERATURE);
  row->heat_flux = held > 0 ? total.conductivity * slope_from(point, held - near[ICOSA_TEMPERATURE],
                                                              held - far[ICOSA_TEMPERATURE])
                            : pose->heat_flux;
}

static icosa_status find_points(const flow_view *view, int body, const body_pose *pose,
                                arena *memory, point_list *found, icosa_error *error) {
  surface_node *nodes;
  int candidates;
  TRY(view_body_surface(view, body, memory, &nodes, &candidates, error));
  *found = (point_list){ARENA_NEW(memory, surface_point, candidates), 0};
  if (!found->points) return OUT_OF_MEMORY(error);
  for (int i = 0; i < candidates; i++) {
    TRY(find_foot(view->domain, body, pose, &nodes[i], &found->points[found->count], error));
    found->count += found->points[found->count].area > 0;
  }
  return ICOSA_OK;
}

/* A body that stays in its place keeps its points, since finding them takes several steps of a
 * GPU. */
static icosa_status recall_points(const flow_view *view, int body, const body_pose *pose,
                                  arena *memory, point_list *found, icosa_error *error) {
  point_list *kept = &view->surfaces->of_body[body];
  if (kept->points) return *found = *kept, ICOSA_OK;
  TRY(find_points(view, body, pose, memory, found, error));
  if (body_moves(&view->domain->problem.bodies[body])) return ICOSA_OK;
  *kept =
      (point_list){ARENA_NEW(&view->surfaces->memory, surface_point, found->count), found->count};
  if (!kept->points) return OUT_OF_MEMORY(error);
  memcpy(kept->points, found->points, (size_t)found->count * sizeof *kept->points);
  return ICOSA_OK;
}

icosa_status sample_body_surface(const flow_view *view, int body, arena *memory,
                                 icosa_surface_point **rows, int64_t *filled, icosa_error *error) {
  body_pose pose;
  point_list found;
  TRY(pose_at(view->domain, body, view->time, view->domain->unit.time, &pose, error));
  TRY(recall_points(view, body, &pose, memory, &found, error));
  const surface_point *points = found.points;
  const int count = found.count;
  vector *places = ARENA_NEW(memory, vector, OFFSETS * count);
  double(*values)[ICOSA_QUANTITIES] = arena_alloc(memory, (size_t)count * OFFSETS, sizeof *values);
  *rows = ARENA_NEW(memory, icosa_surface_point, count), *filled = 0;
  if (!places || !values || !*rows) return OUT_OF_MEMORY(error);
  for (int i = 0; i < OFFSETS * count; i++)
    places[i] = off_surface(&points[i / OFFSETS], i % OFFSETS);
  TRY(view_at_points(view, OFFSETS * count, (const double(*)[3])places, values, error));
  for (int i = 0; i < count; i++, values += OFFSETS)
    if (values[1][ICOSA_SOLID] < 0.25)
      fill_row(view->domain, body, &pose, &points[i], values[0], values[1], &(*rows)[(*filled)++]);
  return ICOSA_OK;
}
