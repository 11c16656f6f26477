#include "fitting/contour.h"

#include "base/error.h"
#include "base/numbers.h"

/* Points that are closer than the first share of a shape's size count as one. A face that is
 * shorter than the second, such as the base of an almost sharp trailing edge, becomes one
 * corner. */
static const double SAME_POINT = 2e-4, SHORTEST_FACE = 1e-3;

/* Between the given points, the curve gets one at least this often. */
static const double FINE_STEP = 2e-3, FINE_TURN = 0.5 * DEGREE;

/* A polygon, whose indices go round. */
typedef struct {
  vector2 *points;
  int count;
  double size;
} ring;

static vector2 *vertex(const ring *r, int i) { return &r->points[modulo(i, r->count)]; }
static vector2 side_from(const ring *r, int i) {
  return point_minus(*vertex(r, i + 1), *vertex(r, i));
}
static double share_of_side(const ring *r, int i) {
  return point_length(side_from(r, i)) / r->size;
}

/* The two faces of a cusp may cross by their rounding, and it still points outwards. */
static double turn_at(const ring *r, int i) {
  const double turn = angle_between(side_from(r, i - 1), side_from(r, i));
  return turn < -170 * DEGREE ? turn + 2 * M_PI : turn;
}

static void remove_close_points(ring *r) {
  int kept = 1;
  for (int i = 1; i < r->count; i++)
    if (point_distance(r->points[i], r->points[kept - 1]) > SAME_POINT * r->size)
      r->points[kept++] = r->points[i];
  while (kept > 3 && point_distance(r->points[kept - 1], r->points[0]) <= SAME_POINT * r->size)
    kept--;
  r->count = kept;
}

static void close_short_faces(ring *r) {
  for (int i = 0; i < r->count && r->count > 3; i++) {
    if (share_of_side(r, i) > SHORTEST_FACE ||
        fmin(fabs(turn_at(r, i)), fabs(turn_at(r, i + 1))) < 45 * DEGREE)
      continue;
    *vertex(r, i + 1) = midway(*vertex(r, i), *vertex(r, i + 1));
    memmove(r->points + i, r->points + i + 1, (size_t)(--r->count - i) * sizeof *r->points);
  }
}

static void turn_anticlockwise(ring *r) {
  double area = 0;
  for (int i = 0; i < r->count; i++)
    area += point_cross(point_minus(r->points[i], r->points[0]), side_from(r, i));
  for (int i = 0, j = r->count - 1; area < 0 && i < j; i++, j--) {
    const vector2 other = r->points[j];
    r->points[j] = r->points[i], r->points[i] = other;
  }
}

/* A sharp turn is a corner, unless it is the nose of an aerofoil that has few points. A slight one
 * is a corner between long sides, or between sides that are otherwise straight. */
static bool is_corner(const ring *r, int i) {
  const double turn = fabs(turn_at(r, i)), before = fabs(turn_at(r, i - 1)),
               after = fabs(turn_at(r, i + 1)),
               shorter = fmin(share_of_side(r, i - 1), share_of_side(r, i)),
               longer = fmax(share_of_side(r, i - 1), share_of_side(r, i));
  if (turn > 35 * DEGREE)
    return turn > 130 * DEGREE || longer > 0.05 || fmin(before, after) < turn / 12;
  return turn > 3 * DEGREE && (shorter > 0.2 || (shorter > 2e-3 && turn > 8 * fmax(before, after)));
}

/* The angle from a side to the curve at its start, for a point that is no corner. It is that of the
 * circle through three points, but a long straight side stays straight. */
static double smooth_slope(const ring *r, int i) {
  const double before = share_of_side(r, i - 1), after = share_of_side(r, i);
  const bool meets_line = fmax(before, after) > fmax(0.15, 8 * fmin(before, after));
  return -turn_at(r, i) * (meets_line ? before > after : after / (before + after));
}

/* Appends the cubic over one side, without its end. */
static void add_side(const ring *r, int i, GArray *points) {
  const bool corners[2] = {is_corner(r, i), is_corner(r, i + 1)};
  double slopes[2] = {corners[0] ? 0 : smooth_slope(r, i),
                      corners[1] ? 0 : smooth_slope(r, i + 1) + turn_at(r, i + 1)};
  for (int end = 0; end < 2; end++)
    if (corners[end]) slopes[end] = -slopes[!end];
  const double bend = fabs(slopes[0]) + fabs(slopes[1]);
  const vector2 chord = point_times(1 / pow(cos(bend / 4), 2), side_from(r, i));
  const int parts = (int)ceil(fmax(share_of_side(r, i) / FINE_STEP, bend / FINE_TURN));
  for (int part = 0; part < parts; part++) {
    const double u = (double)part / parts;
    vector2 at = point_plus(*vertex(r, i), u * u * (3 - 2 * u), side_from(r, i));
    at = point_plus(at, u * (1 - u) * (1 - u), rotated(chord, slopes[0]));
    at = point_plus(at, -u * u * (1 - u), rotated(chord, slopes[1]));
    const contour_point point = {at, .corner = part == 0 && corners[0] ? turn_at(r, i) : 0};
    g_array_append_val(points, point);
  }
}

static vector2 farthest_from(const vector2 *points, int count, vector2 from) {
  vector2 farthest = from;
  for (int i = 0; i < count; i++)
    if (point_distance(points[i], from) > (1 + 1e-9) * point_distance(farthest, from))
      farthest = points[i];
  return farthest;
}

static icosa_status make_contour(ring r, arena *memory, contour *c, icosa_error *error) {
  c->ends[0] = farthest_from(r.points, r.count, r.points[0]);
  c->ends[1] = farthest_from(r.points, r.count, c->ends[0]);
  c->length = r.size = point_distance(c->ends[0], c->ends[1]);
  remove_close_points(&r);
  if (r.count < 3) return BAD_INPUT(error, "it is too thin to mesh");
  turn_anticlockwise(&r);
  close_short_faces(&r);
  int first = 0;
  while (first < r.count && !is_corner(&r, first))
    first++;
  g_autoptr(GArray) points = g_array_new(false, false, sizeof(contour_point));
  for (int i = 0; i < r.count; i++)
    add_side(&r, first + i, points);
  c->count = (int)points->len + 1, c->extent = NO_RECTANGLE;
  c->points = ARENA_NEW(memory, contour_point, c->count);
  if (!c->points) return OUT_OF_MEMORY(error);
  for (int i = 0; i < c->count; i++) {
    contour_point *p = &c->points[i];
    *p = g_array_index(points, contour_point, i + 1 < c->count ? i : 0);
    if (i > 0) p->arc = p[-1].arc + point_distance(p[-1].at, p->at);
    c->extent = joined(c->extent, (rectangle){p->at, p->at});
  }
  return ICOSA_OK;
}

enum { POINTS_OF_CIRCLE = 720 };

/* In the shape's own coordinates. */
static vector point_of_shape(const icosa_body *b, const polygon *element, int i) {
  if (element) return element->points[i];
  if (b->shape == ICOSA_BOX)
    return (vector){{(i == 1 || i == 2 ? b->to : b->from)[0], (i >= 2 ? b->to : b->from)[1]}};
  const double angle = 2 * M_PI * i / POINTS_OF_CIRCLE;
  return plus(vector_of(b->center), b->radius, (vector){{cos(angle), sin(angle)}});
}

icosa_status add_contours(const solid_shape *solid, int body, arena *memory, GArray *contours,
                          icosa_error *error) {
  const icosa_body *b = solid->body;
  for (int e = 0; e < max_int(1, solid->section.element_count); e++) {
    const polygon *element = b->shape == ICOSA_OUTLINE ? &solid->section.elements[e] : NULL;
    if (element && element->is_hole)
      return BAD_INPUT(error, "its outline has a hole, and a fitted mesh lies only around bodies");
    ring r = {.count = element ? element->count : b->shape == ICOSA_BOX ? 4 : POINTS_OF_CIRCLE};
    r.points = ARENA_NEW(memory, vector2, r.count);
    if (!r.points) return OUT_OF_MEMORY(error);
    for (int i = 0; i < r.count; i++) {
      const vector p = solid_place(solid, point_of_shape(b, element, i));
      r.points[i] = (vector2){p.at[0], p.at[1]};
    }
    contour made = {.body = body};
    TRY(make_contour(r, memory, &made, error));
    g_array_append_val(contours, made);
  }
  return ICOSA_OK;
}

contour_point contour_at(const contour *c, double arc) {
  arc -= perimeter_of(c) * floor(arc / perimeter_of(c));
  int low = 0;
  for (int high = c->count - 1; high - low > 1;)
    *(c->points[(low + high) / 2].arc <= arc ? &low : &high) = (low + high) / 2;
  const contour_point *a = &c->points[low], *b = a + 1;
  const double u = (arc - a->arc) / (b->arc - a->arc);
  return (contour_point){point_plus(a->at, u, point_minus(b->at, a->at)), arc, 0,
                         a->size + u * (b->size - a->size), fmin(a->room, b->room)};
}

bool contour_encloses(const contour *c, vector2 p) {
  bool inside = false;
  for (const contour_point *b = c->points + 1; b < c->points + c->count; b++) {
    const vector2 from = b[-1].at, along = point_minus(b->at, from);
    if ((from.y > p.y) != (b->at.y > p.y))
      inside ^= (point_cross(along, point_minus(p, from)) > 0) == (along.y > 0);
  }
  return inside;
}
