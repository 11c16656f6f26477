#include "geometry/outline.h"

#include "base/error.h"
#include "geometry/outline_rows.h"

enum { MAX_ELEMENTS = 1000 };

static double gap(const outline_row *a, const outline_row *b) {
  return length_of(minus(a->at, b->at));
}

static double turn(vector from, vector to, vector p) {
  return cross(minus(to, from), minus(p, from)).at[2];
}

/* Recognises Lednicer's layout, in which both surfaces of an element run from the same end: the
 * first moves ever farther from that end, and then the rows jump back to it. Returns the element's
 * number of rows and sets where its second surface begins, or returns 0. */
static int find_two_surfaces(const outline_row *rows, int count, int *second) {
  const double near = 0.15; /* of the chord */
  int jump = 1;
  double chord = 0;
  for (; jump < count && gap(&rows[jump], rows) > 0.9 * chord - 0.02 * gap(&rows[jump - 1], rows);
       jump++)
    chord = fmax(chord, gap(&rows[jump], rows));
  if (jump < 3 || jump + 1 >= count || gap(&rows[jump], rows) > near * chord) return 0;
  const outline_row *tail = &rows[jump - 1];
  int end = jump + 1;
  while (end < count &&
         (gap(&rows[end - 1], tail) > near * chord ||
          (gap(&rows[end], tail) <= gap(&rows[end - 1], tail) && gap(&rows[end - 1], tail) > 0)))
    end++;
  /* A slender polygon comes back near its start too, and the next element may begin by its other
   * end. */
  for (int i = jump + 1; i < end; i++)
    if (rows[i].after != NO_BREAK && gap(&rows[i], &rows[i - 1]) > chord / 2) return 0;
  *second = jump;
  return gap(&rows[end - 1], tail) <= near * chord ? end : 0;
}

static bool leaves(const outline_row *rows, int count, const outline_row *start, double distance) {
  for (int i = 0; i < count; i++)
    if (gap(&rows[i], start) > distance) return true;
  return false;
}

/* Finds the end of an element in Selig's layout, whose rows run round it. It ends where it has come
 * back to its start, or at a break in the rows where closing it is shorter than going on. More than
 * one point must remain after it. */
static int find_loop(const outline_row *rows, int count) {
  const double closed = 0.02; /* of its size */
  double path = 0, size = 0;
  for (int end = 1; end + 3 <= count; end++) {
    const double home = gap(&rows[end - 1], rows), step = gap(&rows[end], &rows[end - 1]);
    size = fmax(size, home);
    const bool is_back = home <= closed * size && home < gap(&rows[end], rows) && step > 2 * home,
               is_cut = rows[end].after != NO_BREAK && home < step;
    if (end >= 3 && home < 0.6 * path && (is_back || is_cut) &&
        leaves(rows + end, count - end, rows, 2 * home + closed * size))
      return end;
    path += step;
  }
  return count;
}

static double polygon_distance(const polygon *o, vector p) {
  double least2 = INFINITY;
  bool inside = false;
  for (const vector *b = o->points, *a = b + o->count - 1; b < o->points + o->count; a = b++) {
    const vector away = minus(nearest_on_segment(p, *a, *b), p);
    if (inner(away, away) < least2) least2 = inner(away, away);
    if ((a->at[1] > p.at[1]) != (b->at[1] > p.at[1]))
      inside ^= (turn(*a, *b, p) > 0) == (b->at[1] > a->at[1]);
  }
  return inside ? -sqrt(least2) : sqrt(least2);
}

/* `lines` has each point's line in the file. */
static icosa_status measure_simple(polygon *o, const int *lines, icosa_error *error) {
  enum { MAX_CHECKED = 5000 };
  const vector width = minus(o->extent.high, o->extent.low);
  for (int i = 0; i < o->count; i++) {
    const vector a = o->points[i], b = o->points[(i + 1) % o->count];
    o->area += turn(o->points[0], a, b) / 2;
    /* The two surfaces of a sharp trailing edge may cross by their rounding. */
    const double slack = 1e-3 * length_of(width);
    for (int j = i + 2; j < o->count && o->count <= MAX_CHECKED; j++) {
      const vector c = o->points[j], d = o->points[(j + 1) % o->count];
      if (turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0 &&
          fmin(fabs(turn(a, b, c)), fabs(turn(a, b, d))) > slack * length_of(minus(b, a)) &&
          fmin(fabs(turn(c, d, a)), fabs(turn(c, d, b))) > slack * length_of(minus(d, c)))
        return BAD_INPUT(error,
                         "it crosses itself near (%g, %g), after lines %d and %d; its points must "
                         "run round it in order",
                         a.at[0], a.at[1], lines[i], lines[j]);
    }
  }
  o->area = fabs(o->area);
  return o->area > 1e-9 * inner(width, width)
             ? ICOSA_OK
             : BAD_INPUT(error, "the points from line %d on enclose no area", lines[0]);
}

/* The rows before `second` are taken in reverse. */
static icosa_status make_polygon(const outline_row *rows, int count, int second, vector *points,
                                 int *lines, polygon *made, icosa_error *error) {
  *made = (polygon){points, count, .extent = no_bounds()};
  for (int i = 0; i < count; i++) {
    const outline_row *row = &rows[i < second ? second - 1 - i : i];
    points[i] = row->at, lines[i] = row->line;
    take_in(&made->extent, row->at);
  }
  return measure_simple(made, lines, error);
}

/* Takes the first element of the rows, and says how many of them that has used. Rows that cross
 * themselves may still be two polygons with a break between them. */
static icosa_status add_element(outline *o, const outline_row *rows, int count, int *lines,
                                int *used, icosa_error *error) {
  if (o->element_count == MAX_ELEMENTS)
    return BAD_INPUT(error, "it has more than the limit of %d elements", MAX_ELEMENTS);
  int second = 0, cut = 3;
  *used = find_two_surfaces(rows, count, &second);
  if (*used == 0) second = 0, *used = find_loop(rows, count);
  if (count - *used < 3) *used = count;
  while (cut + 3 <= *used && rows[cut].after == NO_BREAK)
    cut++;
  polygon *element = &o->elements[o->element_count++];
  if (make_polygon(rows, *used, second, o->points + o->count, lines, element, error) != ICOSA_OK) {
    const bool can_cut = second == 0 && cut + 3 <= *used &&
                         gap(&rows[cut - 1], rows) < 2 * gap(&rows[cut], &rows[cut - 1]);
    if (!can_cut) return error->status;
    TRY(make_polygon(rows, *used = cut, 0, o->points + o->count, lines, element, error));
  }
  o->count += *used;
  take_in(&o->extent, element->extent.low), take_in(&o->extent, element->extent.high);
  return ICOSA_OK;
}

static bool lies_within(const polygon *inner_one, const polygon *outer) {
  enum { MAX_TESTED = 64 };
  for (int i = 0; i < inner_one->count; i += 1 + inner_one->count / MAX_TESTED)
    if (squared_distance_to(&outer->extent, inner_one->points[i]) > 0 ||
        polygon_distance(outer, inner_one->points[i]) >= 0)
      return false;
  return inner_one->area < outer->area;
}

icosa_status outline_parse(char *text, arena *memory, outline *o, icosa_error *error) {
  outline_row *rows;
  int count;
  TRY(read_outline_rows(text, memory, &rows, &count, error));
  *o = (outline){ARENA_NEW(memory, vector, count),
                 .elements = ARENA_NEW(memory, polygon, MAX_ELEMENTS), .extent = no_bounds()};
  int *lines = ARENA_NEW(memory, int, count);
  if (!o->points || !o->elements || !lines) return OUT_OF_MEMORY(error);
  for (int first = 0, used; first < count; first += used) {
    int end = first + 1;
    while (end < count && rows[end].after != ELEMENT_BREAK)
      end++;
    TRY(add_element(o, rows + first, end - first, lines, &used, error));
  }
  for (polygon *a = o->elements; a < o->elements + o->element_count; a++)
    for (const polygon *b = o->elements; b < o->elements + o->element_count; b++)
      a->is_hole ^= a != b && lies_within(a, b);
  return ICOSA_OK;
}

/* The smallest element around the point says whether that is solid. Elements that merely overlap
 * are joined. */
double outline_distance(const outline *o, vector p) {
  double nearest = INFINITY, depth = 0, hole_area = INFINITY, solid_area = INFINITY,
         to_hole = INFINITY;
  p.at[2] = 0;
  for (const polygon *e = o->elements; e < o->elements + o->element_count; e++) {
    const double distance = polygon_distance(e, p);
    nearest = fmin(nearest, fabs(distance));
    if (e->is_hole) to_hole = fmin(to_hole, fabs(distance));
    if (distance >= 0) continue;
    if (e->is_hole)
      hole_area = fmin(hole_area, e->area);
    else
      solid_area = fmin(solid_area, e->area), depth = fmax(depth, -distance);
  }
  return solid_area < hole_area ? -fmin(depth, to_hole) : nearest;
}
