#include "problem/bodies.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/axes.h"
#include "problem/motion.h"
#include "problem/require.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static const double ROUNDING = 1e-6;

/* A plate of this many node spacings lets well under 2% of a stream pass. */
static const double LEAST_SPACINGS = 2;

static bounds box_of(const flow_domain *domain) {
  bounds whole = {{{0}}, {{0}}};
  for (int a = 0; a < domain->set.dimensions; a++)
    whole.low.at[a] = domain->grid->from[a], whole.high.at[a] = domain->grid->to[a];
  return whole;
}

icosa_status body_distance(const flow_domain *domain, int body, vector p, double reach,
                           double *distance, icosa_error *error) {
  const solid_shape *s = &domain->solids[body];
  const icosa_status status =
      solid_distance(s, image_near(domain, body, s->centre, p), reach, distance, error);
  if (status != ICOSA_OK) error_add_context(error, "body %s", s->body->name);
  return status;
}

double body_size(const flow_domain *domain, int body, double *nodes) {
  const bounds *extent = &domain->solids[body].extent;
  const vector spacing = grid_spacing(domain->grid, middle_of(extent));
  double size = 0;
  for (int pass = 0; pass < 2 && size == 0; pass++)
    for (int a = 0; a < domain->set.dimensions; a++) {
      const double length = domain->grid->length[a],
                   width = fmin(length, extent->high.at[a] - extent->low.at[a]);
      if (width < (1 - ROUNDING) * size ||
          (!pass && width >= length - spacing.at[a] * domain->grid->cell.stride / 2))
        continue;
      const double count = width / spacing.at[a]; /* among equal widths, the coarsest counts */
      *nodes = width > (1 + ROUNDING) * size ? count : fmin(*nodes, count);
      size = fmax(size, width);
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

bool is_in_fluid(const flow_domain *domain, vector p) {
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

void surface_in_lattice(const flow_domain *domain, int body, vector p,
                        double surface[SURFACE_FIELDS]) {
  const icosa_body *b = &domain->problem.bodies[body];
  const body_pose pose = resting_pose(domain, body);
  const unit_scales *unit = &domain->unit;
  const vector velocity =
      minus(surface_velocity(domain, body, &pose, p), vector_of(domain->problem.scheme.frame));
  for (int a = 0; a < 3; a++)
    surface[a] = velocity.at[a] / unit->speed;
  surface[SURFACE_TEMPERATURE] = b->temperature / unit->temperature;
  surface[SURFACE_HEAT_FLUX] = b->heat_flux / (unit->density * pow(unit->speed, 3));
  surface[SURFACE_SLIP] = b->slip;
}

bool surfaces_vary(const icosa_problem *problem) {
  const icosa_body *first = problem->bodies;
  for (const icosa_body *b = first; b < first + problem->body_count; b++)
    if (body_changes(b) || length_of(vector_of(b->spin)) > 0 ||
        b->temperature != first->temperature || b->heat_flux != first->heat_flux ||
        b->slip != first->slip ||
        length_of(minus(vector_of(b->velocity), vector_of(first->velocity))) > 0)
      return true;
  return false;
}

static icosa_status check_heating(const icosa_body *b, const icosa_fluid *fluid,
                                  icosa_error *error) {
  TRY(require_not_negative("temperature", b->temperature, error));
  if (b->temperature > 0 && !fluid->compressible)
    return BAD_INPUT(error, "temperature = %g: an isothermal fluid has none", b->temperature);
  if (b->heat_flux == 0 && !b->heat_flux_formula.function) return ICOSA_OK;
  if (b->temperature > 0) return BAD_INPUT(error, "give either temperature or heat_flux");
  if (fluid->compressible && fluid->dynamic_viscosity > 0) return ICOSA_OK;
  return BAD_INPUT(error, "heat_flux: it needs a compressible fluid with viscosity, to conduct it");
}

static icosa_status check_shape(const icosa_body *b, int dimensions, icosa_error *error) {
  if ((unsigned)b->shape > ICOSA_VOXELS)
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

icosa_status validate_body(const icosa_problem *problem, const icosa_body *b, int index,
                           icosa_error *error) {
  const int dimensions = problem_dimensions(problem);
  TRY(require_file_name(b->name, error));
  bool taken = false;
  for (int i = 0; i < 2 * dimensions; i++)
    taken |= strcasecmp(side_name(i / 2, i % 2), b->name) == 0;
  for (int i = 0; i < index; i++)
    taken |= strcasecmp(problem->bodies[i].name, b->name) == 0;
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
  TRY(require_vector("pivot", b->pivot, dimensions, error));
  return check_heating(b, &problem->fluid, error);
}

icosa_status name_body(const icosa_problem *problem, int index, icosa_error *error) {
  const char *name = problem->bodies[index].name;
  error_add_context(error, "bodies[%d] (%.64s)", index + 1, name ? name : "");
  return error->status;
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
  const vector spacing = grid_spacing(domain->grid, middle_of(&s->extent));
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

/* The extent of the points inside, among samples of the box that are shifted along one axis. */
static bounds extent_of_shifted(const flow_domain *domain, const solid_shape *s, int axis,
                                double shift) {
  const node_sample sample = grid_sample(domain->grid, 1 << 13, -1);
  bounds found = no_bounds();
  for (int i = 0; i < sample.total; i++) {
    vector p;
    double distance;
    sample_position(&sample, i, p.at);
    p.at[axis] += shift;
    if (solid_distance(s, p, 0, &distance, &(icosa_error){0}) == ICOSA_OK && distance < 0)
      take_in(&found, p);
  }
  return found;
}

/* A distance function that is still inside two periods on describes a wall or a pattern, and is
 * taken as it stands. Only a body that moves needs its extent beyond a bounded side. */
static void find_whole_extent(const flow_domain *domain, solid_shape *s) {
  const flow_grid *grid = domain->grid;
  s->least_spacings = LEAST_SPACINGS;
  s->whole = s->extent;
  for (int i = 0; i < 2 * domain->set.dimensions && s->body->shape == ICOSA_DISTANCE; i++) {
    const int a = i / 2, way = i % 2 ? 1 : -1;
    if (!grid->periodic[a] && !body_moves(s->body)) continue;
    const bounds next = extent_of_shifted(domain, s, a, way * grid->length[a]),
                 far = extent_of_shifted(domain, s, a, 2 * way * grid->length[a]);
    double *end = way > 0 ? &s->whole.high.at[a] : &s->whole.low.at[a];
    if (next.low.at[a] <= next.high.at[a]) *end = way > 0 ? next.high.at[a] : next.low.at[a];
    if (far.low.at[a] <= far.high.at[a]) *end = way * (double)INFINITY;
  }
  for (int a = 0; a < 3; a++) {
    const double middle = (s->whole.low.at[a] + s->whole.high.at[a]) / 2;
    s->centre.at[a] = isfinite(middle) ? middle : (grid->from[a] + grid->to[a]) / 2;
    s->repeats[a] = a < domain->set.dimensions && grid->periodic[a] && isfinite(middle);
  }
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
    icosa_status status = validate_body(&domain->problem, body, i, error);
    if (status == ICOSA_OK)
      status = solid_create(body, domain->set.dimensions, &whole, &domain->memory,
                            &domain->solids[i], error);
    if (status == ICOSA_OK) status = check_place(domain, i, error);
    if (status == ICOSA_OK) find_whole_extent(domain, &domain->solids[i]);
    if (status != ICOSA_OK) return name_body(&domain->problem, i, error);
  }
  return ICOSA_OK;
}
