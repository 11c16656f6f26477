#include "problem/skin.h"

#include "base/error.h"
#include "problem/bodies.h"
#include "problem/motion.h"

/* The length of the differences that give a normal, and the widest crack that counts as closed. */
static const double SMALL_SHARE_OF_SPACING = 0.1;

double skin_spacings(const flow_domain *domain) {
  double most = SKIN_SPACINGS * (MAX_DEPTH - SURFACE_DEPTH);
  for (int i = 0; i < domain->problem.body_count; i++)
    most = fmax(most, SKIN_SPACINGS * SURFACE_DEPTH + domain->solids[i].least_spacings / 2);
  return most;
}

/* `*change` is the length of the gradient that the greater one-sided differences give. */
static icosa_status find_slope(const flow_domain *domain, int body, vector p, double here,
                               double step, double reach, vector *slope, double *change,
                               icosa_error *error) {
  vector steepest = *slope = (vector){{0}};
  for (int a = 0; a < domain->set.dimensions; a++) {
    double beside[2];
    for (int side = 0; side < 2; side++) {
      vector q = p;
      q.at[a] += side ? step : -step;
      TRY(solid_distance(&domain->solids[body], q, reach, &beside[side], error));
    }
    slope->at[a] = (beside[1] - beside[0]) / (2 * step);
    steepest.at[a] = fmax(fabs(beside[1] - here), fabs(beside[0] - here)) / step;
  }
  *change = length_of(steepest);
  return ICOSA_OK;
}

static icosa_status measure_offset(const flow_domain *domain, int body, vector p, double reach,
                                   surface_offset *offset, icosa_error *error) {
  const solid_shape *s = &domain->solids[body];
  const bool formula = s->body->shape == ICOSA_DISTANCE;
  const double step = SMALL_SHARE_OF_SPACING * widest_of(grid_spacing(domain->grid, p));
  p = image_near(domain, body, s->centre, p);
  *offset = (surface_offset){0, .normal = {{1, 0, 0}}};
  TRY(solid_distance(s, p, reach, &offset->distance, error));
  if (!formula && fabs(offset->distance) >= reach) return ICOSA_OK;
  vector slope;
  double change;
  TRY(find_slope(domain, body, p, offset->distance, step, 2 * reach, &slope, &change, error));
  /* Midway between two faces the differences cancel, so take them a little to one side. */
  if (length_of(slope) < change / 2) {
    const vector aside = {{1, 0.618, domain->set.dimensions == 3 ? 0.272 : 0}};
    TRY(find_slope(domain, body, plus(p, 4 * step, aside), 0, step, 2 * reach, &slope, &change,
                   error));
  }
  const double steepness = length_of(slope);
  if (steepness > 0 && isfinite(steepness))
    *offset = (surface_offset){offset->distance / (formula ? steepness : 1),
                               .normal = times(1 / steepness, slope)};
  else
    offset->distance = copysign(reach, offset->distance);
  return ICOSA_OK;
}

icosa_status offset_from_shape(const flow_domain *domain, int body, vector p, double reach,
                               surface_offset *offset, icosa_error *error) {
  const icosa_status status = measure_offset(domain, body, p, reach, offset, error);
  if (status != ICOSA_OK) error_add_context(error, "body %s", domain->problem.bodies[body].name);
  return status;
}

static bool is_inside(const flow_domain *domain, int body, vector p) {
  double distance;
  return body_distance(domain, body, p, 0, &distance, &(icosa_error){0}) == ICOSA_OK &&
         distance < 0;
}

static bool is_in_neighbour(const flow_domain *domain, int body, vector p) {
  const icosa_body *bodies = domain->problem.bodies;
  for (int i = 0; i < domain->problem.body_count && !body_moves(&bodies[body]); i++)
    if (i != body && !body_moves(&bodies[i]) && is_inside(domain, i, p)) return true;
  return false;
}

bool is_covered(const flow_domain *domain, int body, vector p) {
  const flow_grid *grid = domain->grid;
  for (int a = 0; a < grid->dimensions; a++)
    if (!grid->periodic[a] && (p.at[a] < grid->from[a] || p.at[a] > grid->to[a])) return true;
  return is_inside(domain, body, p) || is_in_neighbour(domain, body, p);
}

/* How far a ray goes until it reaches the fluid, or else `reach`. */
static double way_to_fluid(const flow_domain *domain, int body, vector p, vector direction,
                           double reach) {
  enum { SAMPLES = 4, HALVINGS = 24 };
  int first = 1;
  while (first <= SAMPLES && is_covered(domain, body, plus(p, reach * first / SAMPLES, direction)))
    first++;
  if (first > SAMPLES) return reach;
  double way = reach * (first - 1) / SAMPLES;
  for (int i = 1; i <= HALVINGS; i++) {
    const double further = way + ldexp(reach / SAMPLES, -i);
    if (is_covered(domain, body, plus(p, further, direction))) way = further;
  }
  return way;
}

/* For a point whose nearest face is covered. It looks along that face and away from it. */
static icosa_status look_past_face(const flow_domain *domain, int body, vector p, double reach,
                                   double step, surface_offset *offset, icosa_error *error) {
  const int around = domain->set.dimensions == 3 ? 16 : 2;
  const vector normal = offset->normal,
               first = cross(normal,
                             (vector){{fabs(normal.at[2]) > 0.9, 0, fabs(normal.at[2]) <= 0.9}}),
               across = times(1 / length_of(first), first),
               up = times(domain->set.dimensions == 3, cross(normal, across));
  surface_offset nearest = {reach, .normal = normal};
  for (int i = 0; i <= around; i++) {
    const double angle = 2 * M_PI * i / around;
    const vector direction =
        i == around ? times(-1, normal) : plus(times(cos(angle), across), sin(angle), up);
    const double way = way_to_fluid(domain, body, p, direction, reach);
    if (way < nearest.distance) nearest = (surface_offset){way, .normal = direction};
  }
  *offset = (surface_offset){-nearest.distance, .normal = nearest.normal};
  if (nearest.distance == reach) return ICOSA_OK;
  surface_offset exit;
  TRY(offset_from_shape(domain, body, plus(p, nearest.distance + 3 * step, nearest.normal), reach,
                        &exit, error));
  const double cosine = inner(exit.normal, nearest.normal);
  if (cosine > 0.9) *offset = (surface_offset){-nearest.distance * cosine, .normal = exit.normal};
  return ICOSA_OK;
}

/* A plate of the thickness t leaves the point at the depth T outside, by T - t. Half of that is
 * added to each face. A right angle stays as it is. */
static void thicken(const flow_domain *domain, int body, vector foot, vector spacing,
                    surface_offset *offset) {
  const double least = domain->solids[body].least_spacings * spacing_along(spacing, offset->normal);
  const vector behind = plus(foot, -least, offset->normal);
  surface_offset beyond;
  if (is_inside(domain, body, behind) || is_in_neighbour(domain, body, behind) ||
      measure_offset(domain, body, behind, 2 * least, &beyond, &(icosa_error){0}) != ICOSA_OK)
    return;
  offset->added = fmax(0, fmin(least, beyond.distance)) / 2;
  offset->distance -= offset->added;
}

icosa_status offset_from_skin(const flow_domain *domain, int body, vector p, double reach,
                              surface_offset *offset, icosa_error *error) {
  const vector spacing = grid_spacing(domain->grid, p);
  TRY(offset_from_shape(domain, body, p, reach, offset, error));
  /* With slip, the normal counts at any depth. */
  if (domain->problem.bodies[body].slip && offset->distance <= -reach)
    TRY(offset_from_shape(domain, body, p, length_of(vector_of(domain->grid->length)), offset,
                          error));
  if (fabs(offset->distance) >= reach) return ICOSA_OK;
  const double step = SMALL_SHARE_OF_SPACING * spacing_along(spacing, offset->normal);
  const vector foot = plus(p, -offset->distance, offset->normal),
               outside = plus(foot, step, offset->normal);
  surface_offset at_foot = {0};
  /* A distance function's foot may miss the surface, and then says nothing of that. */
  if (domain->problem.bodies[body].shape == ICOSA_DISTANCE &&
      (measure_offset(domain, body, foot, reach, &at_foot, &(icosa_error){0}) != ICOSA_OK ||
       fabs(at_foot.distance) > step / 2))
    return ICOSA_OK;
  if (offset->distance <= 0 && is_covered(domain, body, outside))
    return look_past_face(domain, body, p, reach, step, offset, error);
  thicken(domain, body, foot, spacing, offset);
  return ICOSA_OK;
}
