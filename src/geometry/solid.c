#include "geometry/solid.h"

#include "base/error.h"
#include "base/text.h"
#include "geometry/repair.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

vector turned(vector v, const double degrees[3]) {
  for (int a = 0; a < 3; a++) {
    const double angle = degrees[a] * M_PI / 180, p = v.at[(a + 1) % 3], q = v.at[(a + 2) % 3];
    v.at[(a + 1) % 3] = p * cos(angle) - q * sin(angle);
    v.at[(a + 2) % 3] = p * sin(angle) + q * cos(angle);
  }
  return v;
}

vector solid_place(const solid_shape *s, vector own) {
  vector p = s->shift;
  for (int a = 0; a < 3; a++)
    p = plus(p, s->scale * own.at[a], s->axes[a]);
  return p;
}

/* The triangles' own coordinates differ from the grid's by a rotation, a scale and a shift. */
static grid_box seen_from_triangles(const solid_shape *s, const bounds *box) {
  const vector shift = solid_place(s, s->origin);
  grid_box seen = {.along = {times(1 / s->scale, minus(box->low, shift)),
                             times(1 / s->scale, minus(box->high, shift))}};
  for (int a = 0; a < 3; a++)
    seen.axes[a] = (vector){{s->axes[0].at[a], s->axes[1].at[a], s->axes[2].at[a]}};
  return seen;
}

static icosa_status read_surface(solid_shape *s, const bounds *box, arena *memory,
                                 icosa_error *error) {
  FILE *file = fopen(s->body->file, "rb");
  if (!file) return BAD_INPUT(error, "cannot open it: %s", strerror(errno));
  triangle_list list;
  icosa_status status = stl_read(file, &list, error);
  fclose(file);
  s->origin = list.origin;
  const grid_box seen = seen_from_triangles(s, box);
  if (status == ICOSA_OK) status = repair_triangles(&list, &seen, &s->mesh_volume, error);
  if (status == ICOSA_OK) status = triangle_mesh_create(&list, memory, &s->surface, error);
  free(list.items);
  return status;
}

static icosa_status read_voxels(solid_shape *s, arena *memory, icosa_error *error) {
  arena scratch = {0};
  voxel_array read;
  icosa_status status = npy_read(s->body->file, &scratch, &read, error);
  if (status == ICOSA_OK && read.dimensions != s->dimensions)
    status = BAD_INPUT(error, "its array has %d dimensions, and the grid has %d", read.dimensions,
                       s->dimensions);
  if (status == ICOSA_OK) status = voxel_solid_create(&read, memory, &s->voxels, error);
  arena_free(&scratch);
  return status;
}

static icosa_status read_file(solid_shape *s, const bounds *box, arena *memory,
                              icosa_error *error) {
  char *text = NULL;
  if (s->body->shape == ICOSA_OUTLINE) TRY(text_read(s->body->file, memory, &text, error));
  const icosa_status status = text ? outline_parse(text, memory, &s->section, error)
                              : s->body->shape == ICOSA_VOXELS
                                  ? read_voxels(s, memory, error)
                                  : read_surface(s, box, memory, error);
  if (status != ICOSA_OK) error_add_context(error, "%s", s->body->file);
  return status;
}

static void find_extent(solid_shape *s, double depth) {
  const icosa_body *b = s->body;
  const bool is_block = b->shape == ICOSA_BOX || b->shape == ICOSA_VOXELS;
  const bounds block =
      b->shape == ICOSA_VOXELS ? s->voxels.extent : (bounds){vector_of(b->from), vector_of(b->to)};
  for (int i = 0; i < 8 && is_block; i++)
    take_in(&s->extent, solid_place(s, (vector){{(i & 1 ? block.high : block.low).at[0],
                                                 (i & 2 ? block.high : block.low).at[1],
                                                 (i & 4 ? block.high : block.low).at[2]}}));
  for (int i = 0; i < 2 && b->shape == ICOSA_SPHERE; i++)
    take_in(&s->extent,
            plus(solid_place(s, vector_of(b->center)), (2 * i - 1) * s->scale * b->radius,
                 (vector){{1, 1, s->dimensions == 3}}));
  for (int i = 0; i < 3 * s->surface.count; i++)
    take_in(&s->extent,
            solid_place(s, plus(s->origin, 1, corner_of(&s->surface.triangles[i / 3], i % 3))));
  for (int i = 0; i < 2 * s->section.count; i++)
    take_in(&s->extent,
            plus(solid_place(s, s->section.points[i / 2]), i % 2 ? depth : -depth, s->axes[2]));
  s->pivot = b->has_pivot
                 ? vector_of(b->pivot)
                 : solid_place(s, b->shape == ICOSA_SPHERE ? vector_of(b->center)
                                  : is_block               ? middle_of(&block)
                                  : b->shape == ICOSA_STL
                                      ? plus(s->origin, 1, middle_of(&s->surface.extent))
                                  : b->shape == ICOSA_OUTLINE ? middle_of(&s->section.extent)
                                                              : (vector){{0}});
}

icosa_status solid_create(const icosa_body *body, int dimensions, const bounds *box, arena *memory,
                          solid_shape *s, icosa_error *error) {
  *s = (solid_shape){body, dimensions, body->scale > 0 ? body->scale : 1, .extent = no_bounds()};
  for (int a = 0; a < 3; a++)
    s->axes[a] = turned((vector){{a == 0, a == 1, a == 2}}, body->rotate);
  s->shift = vector_of(body->translate);
  const vector hinge = minus(vector_of(body->pivot), s->shift);
  if (body->has_pivot) s->shift = plus(s->shift, 1, minus(hinge, turned(hinge, body->rotate)));
  if (body->shape >= ICOSA_STL) TRY(read_file(s, box, memory, error));
  const double depth =
      2 * (length_of(box->low) + length_of(box->high) + length_of(vector_of(body->translate)));
  find_extent(s, dimensions == 3 ? depth : 0);
  return ICOSA_OK;
}

static double box_distance(const solid_shape *s, vector p) {
  double outside2 = 0, nearest = -INFINITY;
  for (int a = 0; a < s->dimensions; a++) {
    const double beyond = fmax(s->body->from[a] - p.at[a], p.at[a] - s->body->to[a]);
    outside2 += pow(fmax(0, beyond), 2), nearest = fmax(nearest, beyond);
  }
  return nearest > 0 ? sqrt(outside2) : nearest;
}

static icosa_status ask_formula(const icosa_formula *formula, vector p, double *distance,
                                icosa_error *error) {
  double value[3] = {0};
  icosa_status status = formula->function(formula->context, p.at, 0, value, error);
  if (status == ICOSA_OK && isnan(value[0])) status = BAD_INPUT(error, "it returns NaN");
  if (status != ICOSA_OK)
    error->status = status,
    error_add_context(error, "distance at (%g, %g, %g)", p.at[0], p.at[1], p.at[2]);
  *distance = value[0];
  return status;
}

icosa_status solid_distance(const solid_shape *s, vector p, double reach, double *distance,
                            icosa_error *error) {
  const icosa_body *b = s->body;
  *distance = b->shape == ICOSA_DISTANCE ? 0 : sqrt(squared_distance_to(&s->extent, p));
  if (*distance > reach) return ICOSA_OK;
  const vector moved = times(1 / s->scale, minus(p, s->shift));
  const vector own = {
      {inner(moved, s->axes[0]), inner(moved, s->axes[1]), inner(moved, s->axes[2])}};
  if (b->shape == ICOSA_DISTANCE) TRY(ask_formula(&b->distance, own, distance, error));
  if (b->shape == ICOSA_SPHERE) *distance = length_of(minus(own, vector_of(b->center))) - b->radius;
  if (b->shape == ICOSA_BOX) *distance = box_distance(s, own);
  if (b->shape == ICOSA_STL)
    *distance = triangle_mesh_distance(&s->surface, minus(own, s->origin), reach / s->scale);
  if (b->shape == ICOSA_OUTLINE) *distance = outline_distance(&s->section, own);
  if (b->shape == ICOSA_VOXELS) *distance = voxel_distance(&s->voxels, own);
  *distance *= s->scale;
  return ICOSA_OK;
}

static bool elements_are_apart(const outline *o) {
  for (const polygon *a = o->elements; a < o->elements + o->element_count; a++)
    for (const polygon *b = o->elements; b < a; b++)
      if (!a->is_hole && !b->is_hole && a->extent.low.at[0] < b->extent.high.at[0] &&
          b->extent.low.at[0] < a->extent.high.at[0] &&
          a->extent.low.at[1] < b->extent.high.at[1] && b->extent.low.at[1] < a->extent.high.at[1])
        return false;
  return true;
}

/* NaN if there is no formula for it. */
static double exact_volume(const solid_shape *s, const bounds *extent) {
  const icosa_body *b = s->body;
  const bool spatial = s->dimensions == 3;
  const double scale = pow(s->scale, s->dimensions);
  if (b->shape == ICOSA_SPHERE)
    return scale * M_PI * pow(b->radius, s->dimensions) * (spatial ? 4.0 / 3 : 1);
  if (b->shape == ICOSA_BOX)
    return scale * (b->to[0] - b->from[0]) * (b->to[1] - b->from[1]) *
           (spatial ? b->to[2] - b->from[2] : 1);
  if (b->shape == ICOSA_STL) return scale * s->mesh_volume;
  if (b->shape != ICOSA_OUTLINE || b->rotate[0] != 0 || b->rotate[1] != 0 ||
      !elements_are_apart(&s->section))
    return NAN;
  double area = 0;
  for (const polygon *e = s->section.elements; e < s->section.elements + s->section.element_count;
       e++)
    area += e->is_hole ? -e->area : e->area;
  return area * s->scale * s->scale * (spatial ? extent->high.at[2] - extent->low.at[2] : 1);
}

icosa_status solid_volume(const solid_shape *s, bounds *extent, double *volume,
                          icosa_error *error) {
  enum { SAMPLES = 1 << 16 };
  *volume = exact_volume(s, extent);
  if (!isnan(*volume)) return ICOSA_OK;
  /* Roberts's sequence, whose steps are the powers of the root of x^(d + 1) = x + 1. */
  const double root = s->dimensions == 3 ? 1.2207440846057596 : 1.3247179572447460;
  const vector width = minus(extent->high, extent->low);
  bounds found = no_bounds();
  int inside = 0;
  for (int i = 0; i < SAMPLES; i++) {
    vector p = extent->low;
    double distance;
    for (int a = 0; a < s->dimensions; a++)
      p.at[a] += width.at[a] * fmod(0.5 + i / pow(root, a + 1), 1);
    TRY(solid_distance(s, p, 1e-9 * length_of(width), &distance, error));
    if (distance < 0) inside++, take_in(&found, p);
  }
  *volume = width.at[0] * width.at[1] * (s->dimensions == 3 ? width.at[2] : 1) * inside / SAMPLES;
  if (s->body->shape == ICOSA_DISTANCE && inside > 0) *extent = found;
  return ICOSA_OK;
}
