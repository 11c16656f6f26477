/* Chains the points of a 2-D surface from neighbour to neighbour. */
#include "base/error.h"
#include "loads/body_surface.h"
#include "problem/skin.h"

/* The points are compared this many node spacings off the surface, where the two faces of a thin
 * part lie apart. An outline ends at a gap of the second number. */
static const double LIFT = 1.5, WIDEST_GAP = 6;

typedef struct {
  icosa_surface_point point;
  vector lifted, tangent;
  double spacing;
} link;

/* The nearest of the links that lie ahead of `from`, or with `way` -1 behind it; or -1. */
static int64_t find_next(const link *from, int way, const link *left, int64_t count) {
  int64_t nearest = -1;
  double least = WIDEST_GAP * from->spacing;
  for (int64_t i = 0; i < count; i++) {
    const vector step = minus(left[i].lifted, from->lifted);
    if (inner(step, step) < least * least &&
        way * inner(step, plus(from->tangent, 1, left[i].tangent)) >= 0 &&
        inner(from->tangent, left[i].tangent) > -0.9)
      nearest = i, least = length_of(step);
  }
  return nearest;
}

static void swap(link *a, link *b) {
  const link other = *b;
  *b = *a, *a = other;
}

/* Extends the chain that ends before `end`, and returns its new end. */
static int64_t extend(link *links, int64_t end, int64_t count, int way) {
  for (int64_t next; (next = find_next(&links[end - 1], way, links + end, count - end)) >= 0; end++)
    swap(&links[end], &links[end + next]);
  return end;
}

static void reverse(link *first, link *last) {
  while (first < last)
    swap(first++, last--);
}

icosa_status order_along_outlines(const flow_grid *grid, icosa_surface_point *points, int64_t count,
                                  arena *memory, icosa_error *error) {
  link *links = ARENA_NEW(memory, link, count);
  if (!links) return OUT_OF_MEMORY(error);
  for (int64_t i = 0; i < count; i++) {
    const vector at = vector_of(points[i].position), normal = vector_of(points[i].normal);
    const double spacing = widest_of(grid_spacing(grid, at));
    links[i] = (link){
        points[i], plus(at, LIFT * spacing, normal), {{-normal.at[1], normal.at[0], 0}}, spacing};
  }
  for (int64_t first = 0, end; first < count; first = end) {
    for (int64_t i = first; i < count; i++)
      if (links[i].lifted.at[0] > links[first].lifted.at[0]) swap(&links[first], &links[i]);
    end = extend(links, first + 1, count, 1);
    reverse(links + first,
            links + end - 1); /* an outline that a side cuts also goes on backwards */
    end = extend(links, end, count, -1);
    reverse(links + first, links + end - 1);
  }
  for (int64_t i = 0; i < count; i++)
    points[i] = links[i].point;
  return ICOSA_OK;
}
