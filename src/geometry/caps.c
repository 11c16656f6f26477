#include "geometry/caps.h"

#include "base/error.h"
#include "geometry/edges.h"

enum { SIDES = 6, ALL_SIDES = (1 << SIDES) - 1 };

typedef struct {
  vector from, to;
} open_edge;

/* The edges around one opening of a surface. The box's faces are bits: the lower and the upper one
 * of each axis. */
typedef struct {
  unsigned beyond_all, beyond_some; /* the faces that its edges lie on or beyond */
  bool enters_box;
  int count;
  vector sum, area; /* of its corners, and the vector that a flat cap's normals would sum to */
  bounds along;     /* the box's axes */
} rim;

static vector along_box(const grid_box *box, vector p) {
  return (vector){{inner(p, box->axes[0]), inner(p, box->axes[1]), inner(p, box->axes[2])}};
}

static unsigned sides_passed(const grid_box *box, vector p, double slack) {
  const vector at = along_box(box, p);
  unsigned sides = 0;
  for (int a = 0; a < 3; a++)
    sides |= (unsigned)(at.at[a] <= box->along.low.at[a] + slack) << 2 * a |
             (unsigned)(at.at[a] >= box->along.high.at[a] - slack) << (2 * a + 1);
  return sides;
}

/* Picks the face of the box towards which a rim is closed, if it lies beyond several. That is a
 * face which the rim reaches while it does not reach the opposite one. A sheet of terrain has no
 * such face, and is solid behind its normals. */
static int floor_of(const rim *r, const grid_box *box) {
  const vector area = along_box(box, r->area);
  int best = -1;
  double most = 0;
  for (int side = 0; side < SIDES; side++) {
    const double facing = side % 2 ? area.at[side / 2] : -area.at[side / 2];
    const double merit = r->beyond_some >> side & 1 ? 3 * length_of(area) + fabs(facing) : facing;
    if (!(r->beyond_some >> (side ^ 1) & 1) && merit > most) most = merit, best = side;
  }
  return best;
}

static icosa_status add_corners(triangle_list *list, vector a, vector b, vector c,
                                icosa_error *error) {
  triangle t;
  for (int i = 0; i < 3; i++)
    t.corner[0][i] = (float)a.at[i], t.corner[1][i] = (float)b.at[i],
    t.corner[2][i] = (float)c.at[i];
  return length_of(normal_of(&t)) > 0 ? add_triangle(list, &t, error) : ICOSA_OK;
}

/* A rim beyond one face is closed by a fan of triangles. Any other is first extended down to its
 * floor, and the fan closes it there. */
static icosa_status cap_edge(triangle_list *list, const grid_box *box, const rim *r, open_edge e,
                             icosa_error *error) {
  vector points[3] = {e.from, e.to, times(1.0 / r->count, r->sum)};
  const int side = r->beyond_all ? -1 : floor_of(r, box), a = side / 2;
  if (r->enters_box || (side < 0 && !r->beyond_all)) return ICOSA_OK;
  if (side >= 0) {
    const double level = side % 2 ? fmax(r->along.high.at[a], box->along.high.at[a])
                                  : fmin(r->along.low.at[a], box->along.low.at[a]);
    for (int i = 0; i < 3; i++) {
      const double drop = level - inner(points[i], box->axes[a]);
      points[i] = plus(points[i], drop, box->axes[a]);
    }
    TRY(add_corners(list, e.to, e.from, points[0], error));
    TRY(add_corners(list, e.to, points[0], points[1], error));
  }
  return add_corners(list, points[1], points[0], points[2], error);
}

static icosa_status cap_rims(triangle_list *list, const grid_box *box, const keyed *open, int count,
                             arena *scratch, icosa_error *error) {
  open_edge *edges = ARENA_NEW(scratch, open_edge, count);
  keyed *ends = ARENA_NEW(scratch, keyed, 2 * count);
  set_member *members = ARENA_NEW(scratch, set_member, count);
  rim *rims = ARENA_NEW(scratch, rim, count);
  if (!edges || !ends || !members || !rims) return OUT_OF_MEMORY(error);
  bounds extent = no_bounds();
  for (int i = 0; i < 3 * list->count; i++)
    take_in(&extent, corner_of(&list->items[i / 3], i % 3));
  const double slack = 1e-4 * length_of(minus(extent.high, extent.low));
  for (int i = 0; i < count; i++) {
    const triangle *t = &list->items[open[i].index / 3];
    const int from = open[i].index % 3, to = (from + 1) % 3;
    edges[i] = (open_edge){corner_of(t, from), corner_of(t, to)};
    ends[i] = (keyed){corner_key(t->corner[from]), i, false},
    ends[count + i] = (keyed){corner_key(t->corner[to]), i, false};
    rims[i] = (rim){ALL_SIDES, .along = no_bounds()};
  }
  sort_keyed(ends, 2 * count);
  start_sets(members, count);
  for (int i = 1; i < 2 * count; i++)
    if (ends[i].key == ends[i - 1].key) join_sets(members, ends[i - 1].index, ends[i].index, false);
  for (int i = 0; i < count; i++) {
    rim *r = &rims[root_of(members, i, &(bool){0})];
    const unsigned sides =
        sides_passed(box, edges[i].from, slack) & sides_passed(box, edges[i].to, slack);
    r->beyond_all &= sides, r->beyond_some |= sides, r->enters_box |= !sides;
    r->count++, r->sum = plus(r->sum, 1, edges[i].from);
    r->area = plus(r->area, 0.5, cross(edges[i].to, edges[i].from));
    take_in(&r->along, along_box(box, edges[i].from));
  }
  for (int i = 0; i < count; i++)
    TRY(cap_edge(list, box, &rims[root_of(members, i, &(bool){0})], edges[i], error));
  return ICOSA_OK;
}

icosa_status add_caps(triangle_list *list, const grid_box *box, icosa_error *error) {
  arena scratch = {0};
  const int count = 3 * list->count;
  keyed *edges = ARENA_NEW(&scratch, keyed, count);
  if (!edges) return OUT_OF_MEMORY(error);
  list_edges(list, edges);
  int open = 0;
  for (int first = 0, alike; first < count; first += alike)
    if ((alike = count_alike(edges, count, first)) == 1) edges[open++] = edges[first];
  const icosa_status status = open ? cap_rims(list, box, edges, open, &scratch, error) : ICOSA_OK;
  arena_free(&scratch);
  return status;
}
