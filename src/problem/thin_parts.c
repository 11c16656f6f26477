#include "problem/thin_parts.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/bodies.h"
#include "problem/boundaries.h"
#include "problem/skin.h"

/* In a narrower gap, the skins on its two sides leave too little fluid between them. */
static const double LEAST_GAP_SPACINGS = 8;

/* A trailing edge is always thickened. More of the surface than this share draws a warning. */
static const double MAX_THICKENED = 0.25;

/* A shock raises the pressure behind a plate of this many spacings by less than 5%. */
static const double SPACINGS_AT_SHOCKS = 10;

/* Two surfaces face each other if the cosine between their normals is below minus this. */
static const double FACING = 0.8;

enum { NOWHERE = -2, IN_FLUID = -1, BEYOND_WALL = ICOSA_MAX_BODIES };

/* Gives a body's number or one of the above, and lowers `*clear` to a distance within which that
 * holds. */
static int what_lies_at(const flow_domain *domain, vector p, double *clear) {
  FOR_EACH_BOUNDARY (b, domain) {
    const int a = b->axis;
    if (b->count == 0) continue;
    const double within = b->side ? domain->grid->to[a] - p.at[a] : p.at[a] - domain->grid->from[a];
    if (within < 0) return boundary_kinds(domain, b) & WALL_FACES ? BEYOND_WALL + a : NOWHERE;
    *clear = fmin(*clear, within);
  }
  for (int i = 0; i < domain->problem.body_count; i++) {
    double distance;
    if (body_distance(domain, i, p, *clear, &distance, &(icosa_error){0}) != ICOSA_OK)
      return NOWHERE;
    *clear = fmin(*clear, domain->problem.bodies[i].shape == ICOSA_DISTANCE ? 0 : fabs(distance));
    if (distance < 0) return i;
  }
  return IN_FLUID;
}

/* The length of a ray from a surface through the fluid or through bodies, up to a surface that
 * faces it; or infinity. */
static double length_of_ray(const flow_domain *domain, vector foot, vector direction,
                            double spacing, bool in_fluid) {
  enum { MAX_STEPS = 64, HALVINGS = 30 };
  double near = 0, far = spacing / 4;
  int met = NOWHERE;
  for (int i = 0, halvings = 0; halvings < HALVINGS; i++) {
    double clear = length_of(vector_of(domain->grid->length));
    const double tried = met == NOWHERE ? far : (near + far) / 2;
    const int here = what_lies_at(domain, plus(foot, tried, direction), &clear);
    if (here == NOWHERE || (here >= BEYOND_WALL && !in_fluid) || i == MAX_STEPS + HALVINGS)
      return INFINITY;
    halvings += met != NOWHERE;
    if ((here == IN_FLUID) != in_fluid)
      met = here, far = tried;
    else
      near = tried, far = met == NOWHERE ? tried + fmax(clear, fmax(spacing / 4, tried / 8)) : far;
  }
  if (met >= BEYOND_WALL) return fabs(direction.at[met - BEYOND_WALL]) > FACING ? far : INFINITY;
  const int body = in_fluid ? met : what_lies_at(domain, plus(foot, near, direction), &(double){0});
  surface_offset end;
  if (body < 0 || body >= BEYOND_WALL ||
      offset_from_shape(domain, body,
                        plus(foot, far + (in_fluid ? -fmin(far, spacing) : spacing) / 4, direction),
                        4 * spacing, &end, &(icosa_error){0}) != ICOSA_OK)
    return INFINITY;
  return fabs(inner(end.normal, direction)) > FACING ? far : INFINITY;
}

/* Moves a point onto the wetted surface, or returns false. */
static bool find_foot(const flow_domain *domain, int body, vector *p, vector *normal) {
  enum { MAX_MOVES = 8 };
  for (int i = 0; i < MAX_MOVES; i++) {
    const vector spacing = grid_spacing(domain->grid, *p);
    surface_offset offset;
    if (offset_from_shape(domain, body, *p, length_of(vector_of(domain->grid->length)), &offset,
                          &(icosa_error){0}) != ICOSA_OK)
      return false;
    *p = plus(*p, -offset.distance, offset.normal);
    if (i == 0 || fabs(offset.distance) > widest_of(spacing) / 100) *normal = offset.normal;
    if (fabs(offset.distance) < 1e-6 * widest_of(spacing))
      return !is_covered(domain, body, plus(*p, spacing_along(spacing, *normal) / 10, *normal));
  }
  return false;
}

void measure_thin_parts(const flow_domain *domain, int body, icosa_body_size *size) {
  const int points = max_int(16, 512 / domain->problem.body_count);
  const bounds extent = extent_in_box(domain, body);
  const vector margin = grid_spacing(domain->grid, middle_of(&extent));
  size->thinnest = size->thinnest_spacings = size->gap = size->gap_spacings = INFINITY;
  size->least_spacings = domain->solids[body].least_spacings;
  int found = 0, thin = 0;
  uint64_t seed = 0;
  for (int i = 0; i < points; i++) {
    vector p = minus(extent.low, margin), normal = {{0}};
    for (int a = 0; a < domain->set.dimensions; a++)
      p.at[a] += random_unit(&seed) * (extent.high.at[a] - extent.low.at[a] + 2 * margin.at[a]);
    if (!find_foot(domain, body, &p, &normal)) continue;
    const double spacing = spacing_along(grid_spacing(domain->grid, p), normal),
                 thickness = length_of_ray(domain, p, times(-1, normal), spacing, false),
                 gap = length_of_ray(domain, p, normal, spacing, true);
    found++, thin += thickness < (1 - 1e-6) * size->least_spacings * spacing;
    if (thickness < size->thinnest_spacings * spacing)
      size->thinnest = thickness, size->thinnest_spacings = thickness / spacing;
    if (gap < size->gap_spacings * spacing) size->gap = gap, size->gap_spacings = gap / spacing;
  }
  size->thickened = thin / fmax(1, found);
}

void thicken_for_shocks(flow_domain *domain) {
  for (int i = 0; i < domain->problem.body_count && domain->problem.scheme.positivity; i++) {
    double *least = &domain->solids[i].least_spacings;
    const double usual = *least;
    icosa_body_size size;
    *least = SPACINGS_AT_SHOCKS;
    measure_thin_parts(domain, i, &size);
    if (size.thickened < 0.5) *least = usual;
  }
}

void warn_of_thin_parts(const flow_domain *domain, int body, const icosa_body_size *size,
                        warning_log *warnings) {
  const char *name = domain->problem.bodies[body].name,
             *mesh = domain->set.dimensions == 2 ? ", or a body-fitted mesh (grid.mesh)" : "";
  if (size->thickened > MAX_THICKENED)
    add_warning(
        warnings, ICOSA_WARN_COARSE_BODY,
        "body %s is too thin for the grid, so %.0f%% of its surface is thickened to %g node "
        "spacings. Its thinnest part of %.3g needs a spacing of %.3g%s",
        name, 100 * size->thickened, size->least_spacings, size->thinnest,
        size->thinnest / size->least_spacings, mesh);
  if (size->gap_spacings < LEAST_GAP_SPACINGS)
    add_warning(
        warnings, ICOSA_WARN_COARSE_BODY,
        "body %s leaves a gap of %.3g, which is only %.2g node spacings wide. The flow through "
        "it needs a spacing of %.3g%s",
        name, size->gap, size->gap_spacings, size->gap / LEAST_GAP_SPACINGS, mesh);
}
