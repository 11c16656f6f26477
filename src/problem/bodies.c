#include "problem/bodies.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/require.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* With this factor, shear flow meets the surface where the solid fraction is 1/2. It is fitted on
 * plane channels. */
static const double PENALTY_STRENGTH = 0.8;

static bounds box_of(const flow_domain *domain) {
  bounds whole = {{{0}}, {{0}}};
  for (int a = 0; a < domain->set.dimensions; a++)
    whole.low.at[a] = domain->grid->from[a], whole.high.at[a] = domain->grid->to[a];
  return whole;
}

vector nearest_image(const flow_domain *domain, int body, vector p) {
  const solid_shape *s = &domain->solids[body];
  for (int a = 0; a < domain->set.dimensions && s->body->shape != ICOSA_DISTANCE; a++) {
    const double period = domain->grid->length[a];
    if (domain->grid->periodic[a]) p.at[a] -= period * round((p.at[a] - s->middle.at[a]) / period);
  }
  return p;
}

icosa_status body_distance(const flow_domain *domain, int body, vector p, double reach,
                           double *distance, icosa_error *error) {
  const solid_shape *s = &domain->solids[body];
  const icosa_status status =
      solid_distance(s, nearest_image(domain, body, p), reach, distance, error);
  if (status != ICOSA_OK) error_add_context(error, "body %s", s->body->name);
  return status;
}

icosa_status body_slope(const flow_domain *domain, int body, vector p, double step, vector *slope,
                        icosa_error *error) {
  const double reach = 50 * step;
  double here, there;
  *slope = (vector){{0}};
  p = nearest_image(domain, body, p);
  TRY(solid_distance(&domain->solids[body], p, reach, &here, error));
  for (int a = 0; a < domain->set.dimensions; a++) {
    vector beside = p;
    beside.at[a] += step / 10;
    TRY(solid_distance(&domain->solids[body], beside, reach, &there, error));
    slope->at[a] = (there - here) * 10 / step;
  }
  return ICOSA_OK;
}

vector surface_velocity(const flow_domain *domain, int body, vector p) {
  const solid_shape *s = &domain->solids[body];
  return plus(vector_of(s->body->velocity), 1,
              cross(vector_of(s->body->spin), minus(nearest_image(domain, body, p), s->middle)));
}

double body_size(const flow_domain *domain, int body, double *nodes) {
  const bounds *extent = &domain->solids[body].extent;
  const vector spacing = grid_spacing(domain->grid, middle_of(extent));
  double size = 0;
  for (int pass = 0; pass < 2 && size == 0; pass++)
    for (int a = 0; a < domain->set.dimensions; a++) {
      const double length = domain->grid->length[a],
                   width = fmin(length, extent->high.at[a] - extent->low.at[a]);
      if (width > size && (pass || width < length - spacing.at[a] * domain->grid->cell.stride / 2))
        size = width, *nodes = width / spacing.at[a];
    }
  return size;
}

bounds extent_in_box(const flow_domain *domain, int body) {
  const bounds *extent = &domain->solids[body].extent;
  bounds part = box_of(domain);
  for (int a = 0; a < domain->set.dimensions; a++)
    part.low.at[a] = fmax(part.low.at[a], extent->low.at[a]),
    part.high.at[a] = fmin(part.high.at[a], extent->high.at[a]);
  return part;
}

static bool is_in_fluid(const flow_domain *domain, vector p) {
  double distance = 1;
  for (int i = 0; i < domain->problem.body_count && distance > 0; i++)
    body_distance(domain, i, p, 0, &distance, &(icosa_error){0});
  return distance > 0;
}

double widest_passage(const flow_domain *domain, int axis) {
  const int points = 48, lines = 12, dimensions = domain->set.dimensions;
  const bounds box = box_of(domain);
  int most = 0;
  for (int line = 0; line < pow(lines, dimensions - 1) && most < points; line++) {
    int in_fluid = 0;
    for (int point = 0; point < points; point++) {
      vector p = box.low;
      for (int a = 0, rest = line; a < dimensions; rest /= a++ == axis ? 1 : lines)
        p.at[a] += (box.high.at[a] - box.low.at[a]) *
                   (a == axis ? (point + 0.5) / points : (rest % lines + 0.5) / lines);
      in_fluid += is_in_fluid(domain, p);
    }
    most = max_int(most, in_fluid);
  }
  return domain->grid->length[axis] * min_int(most + 1, points) / points;
}

icosa_status measure_body(const flow_domain *domain, int body, icosa_body_size *size,
                          icosa_error *error) {
  const solid_shape *s = &domain->solids[body];
  const bounds whole = box_of(domain);
  bounds extent = s->extent;
  if (s->body->shape == ICOSA_OUTLINE && domain->set.dimensions == 3)
    extent = extent_in_box(domain, body);
  if (s->body->shape ==
      ICOSA_DISTANCE) { /* its extent is that of its nodes, so the surface lies farther out */
    const vector margins[2] = {grid_spacing(domain->grid, extent.low),
                               grid_spacing(domain->grid, extent.high)};
    for (int a = 0; a < 3; a++)
      extent.low.at[a] = fmax(whole.low.at[a], extent.low.at[a] - 2 * margins[0].at[a]),
      extent.high.at[a] = fmin(whole.high.at[a], extent.high.at[a] + 2 * margins[1].at[a]);
  }
  TRY(solid_volume(s, &extent, &size->volume, error));
  memcpy(size->from, extent.low.at, sizeof size->from),
      memcpy(size->to, extent.high.at, sizeof size->to);
  return ICOSA_OK;
}

double surface_ratio(const flow_domain *domain, int body, double spacing) {
  const double least_viscosity =
      0.002; /* over the spacing and the set's scale; an inviscid gas needs a penalty too */
  const unit_scales *unit = &domain->unit;
  const double held = domain->problem.bodies[body].temperature;
  const double nu =
      domain_dynamic_viscosity(domain, unit->density, held > 0 ? held : unit->temperature) /
      unit->density;
  return PENALTY_STRENGTH * fmax(nu, least_viscosity * spacing * unit->speed) * unit->time /
         (spacing * spacing);
}

void surface_in_lattice(const flow_domain *domain, int body, vector p,
                        double surface[SURFACE_FIELDS]) {
  const vector velocity =
      minus(surface_velocity(domain, body, p), vector_of(domain->problem.scheme.frame));
  for (int a = 0; a < 3; a++)
    surface[a] = velocity.at[a] / domain->unit.speed;
  surface[SURFACE_TEMPERATURE] =
      domain->problem.bodies[body].temperature / domain->unit.temperature;
}

bool surfaces_vary(const icosa_problem *problem) {
  const icosa_body *first = problem->bodies;
  for (const icosa_body *b = first; b < first + problem->body_count; b++)
    if (length_of(vector_of(b->spin)) > 0 || b->temperature != first->temperature ||
        length_of(minus(vector_of(b->velocity), vector_of(first->velocity))) > 0)
      return true;
  return false;
}

static icosa_status check_shape(const icosa_body *b, int dimensions, icosa_error *error) {
  if ((unsigned)b->shape > ICOSA_OUTLINE)
    return BAD_INPUT(error, "there is no shape %d", (int)b->shape);
  TRY(require_vector("center", b->center, dimensions, error));
  TRY(require_vector("from", b->from, dimensions, error));
  TRY(require_vector("to", b->to, dimensions, error));
  if (b->shape == ICOSA_SPHERE) TRY(require_positive("radius", b->radius, error));
  for (int a = 0; a < dimensions && b->shape == ICOSA_BOX; a++)
    if (b->from[a] >= b->to[a])
      return BAD_INPUT(error, "its box runs from %g to %g along %c: that must increase", b->from[a],
                       b->to[a], AXIS_NAME(a));
  if (b->shape == ICOSA_STL && dimensions == 2)
    return BAD_INPUT(error, "an STL file needs a 3-D grid; in 2-D, give an outline");
  if (b->shape == ICOSA_DISTANCE ? !b->distance.function : b->shape >= ICOSA_STL && !b->file)
    return BAD_INPUT(error, "its shape lacks its function or file");
  return ICOSA_OK;
}

static icosa_status check_body(const flow_domain *domain, int index, icosa_error *error) {
  const icosa_body *b = &domain->problem.bodies[index];
  const int dimensions = domain->set.dimensions;
  TRY(require_file_name(b->name, error));
  bool taken = false;
  FOR_EACH_BOUNDARY (boundary, domain)
    taken |= strcasecmp(boundary->name, b->name) == 0;
  for (int i = 0; i < index; i++)
    taken |= strcasecmp(domain->problem.bodies[i].name, b->name) == 0;
  if (taken) return BAD_INPUT(error, "name = \"%s\": another body or a boundary has it", b->name);
  TRY(check_shape(b, dimensions, error));
  TRY(require_not_negative("scale", b->scale, error));
  TRY(require_vector("translate", b->translate, dimensions, error));
  TRY(require_vector("velocity", b->velocity, dimensions, error));
  TRY(require_vector("rotate", b->rotate, 3, error));
  TRY(require_vector("spin", b->spin, 3, error));
  for (int a = 0; a < 2 && dimensions == 2; a++)
    if (b->rotate[a] != 0 || b->spin[a] != 0)
      return BAD_INPUT(error, "on a 2-D grid, rotate and spin are about z alone");
  TRY(require_not_negative("temperature", b->temperature, error));
  if (b->temperature > 0 && !domain->problem.fluid.compressible)
    return BAD_INPUT(error, "temperature = %g: an isothermal fluid has none", b->temperature);
  return ICOSA_OK;
}

static icosa_status refuse_place(const flow_domain *domain, const solid_shape *s, const char *fault,
                                 icosa_error *error) {
  const bounds both[2] = {s->extent, box_of(domain)};
  char text[2][120] = {"is empty at the nodes"};
  for (int i = !(s->extent.low.at[0] <= s->extent.high.at[0]); i < 2; i++) {
    const double *low = both[i].low.at, *high = both[i].high.at;
    snprintf(text[i], sizeof text[i], "runs from (%.4g, %.4g, %.4g) to (%.4g, %.4g, %.4g)", low[0],
             low[1], low[2], high[0], high[1], high[2]);
  }
  return BAD_INPUT(error,
                   "it %s: its bounding box %s, and the grid %s. In other units, it needs a scale",
                   fault, text[0], text[1]);
}

/* Also bounds a distance function. */
static icosa_status check_place(flow_domain *domain, int body, icosa_error *error) {
  solid_shape *s = &domain->solids[body];
  const bool sampled = s->body->shape == ICOSA_DISTANCE;
  const node_sample sample = grid_sample(domain->grid, sampled ? 1 << 18 : 1 << 12, -1);
  const bounds whole = box_of(domain);
  int inside = 0;
  for (int i = 0; i < sample.total; i++) {
    vector p;
    double distance;
    sample_position(&sample, i, p.at);
    TRY(solid_distance(s, p, 1e-6 * domain->grid->length[0], &distance, error));
    inside += distance < 0;
    if (sampled && distance < 0) take_in(&s->extent, p);
  }
  if (inside == sample.total) return refuse_place(domain, s, "fills the box", error);
  if (sampled)
    return inside
               ? ICOSA_OK
               : refuse_place(domain, s, "lies outside the box, or is smaller than a cell", error);
  const vector spacing = grid_spacing(domain->grid, s->middle);
  bool small = true, outside = false, around = inside == 0;
  for (int a = 0; a < domain->set.dimensions; a++) {
    const double low = s->extent.low.at[a], high = s->extent.high.at[a];
    outside |= low >= whole.high.at[a] || high <= whole.low.at[a];
    around &= low < whole.low.at[a] && high > whole.high.at[a];
    small &= high - low < spacing.at[a] * domain->grid->cell.stride ||
             (a == 2 && s->body->shape == ICOSA_OUTLINE);
  }
  if (outside || around) return refuse_place(domain, s, "lies outside the box", error);
  return small ? refuse_place(domain, s, "is smaller than a cell", error) : ICOSA_OK;
}

icosa_status bodies_create(flow_domain *domain, icosa_error *error) {
  const int count = domain->problem.body_count;
  if (count < 0 || count > ICOSA_MAX_BODIES || (count > 0 && !domain->problem.bodies))
    return BAD_INPUT(error, "bodies: %d of them; the limit is %d", count, ICOSA_MAX_BODIES);
  domain->solids = ARENA_NEW(&domain->memory, solid_shape, count);
  if (!domain->solids) return OUT_OF_MEMORY(error);
  const bounds whole = box_of(domain);
  for (int i = 0; i < count; i++) {
    const icosa_body *body = &domain->problem.bodies[i];
    icosa_status status = check_body(domain, i, error);
    if (status == ICOSA_OK)
      status = solid_create(body, domain->set.dimensions, &whole, &domain->memory,
                            &domain->solids[i], error);
    if (status == ICOSA_OK) status = check_place(domain, i, error);
    if (status != ICOSA_OK)
      return error_add_context(error, "bodies[%d] (%.64s)", i + 1, body->name ? body->name : ""),
             status;
  }
  return ICOSA_OK;
}
