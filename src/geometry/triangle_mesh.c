#include "geometry/triangle_mesh.h"

#include "base/error.h"
#include "base/numbers.h"

#include <string.h>

enum { LEAF = 8 };

/* Node n has the children 2n and 2n + 1, with the two halves of its triangles. */
typedef struct mesh_node {
  bounds box;
  vector centre, area; /* of the surface, and its normals summed */
  double size, radius2;
} mesh_node;

typedef struct {
  int node, first, count;
} branch;

static branch child_of(branch b, int which) {
  return which ? (branch){2 * b.node + 1, b.first + b.count / 2, b.count - b.count / 2}
               : (branch){2 * b.node, b.first, b.count / 2};
}

static double place_along(const triangle *t, int a) {
  return (double)t->corner[0][a] + t->corner[1][a] + t->corner[2][a];
}

/* Hoare's selection: the lower half comes first. */
static void halve(triangle *t, int count, int a) {
  uint64_t seed = 0;
  for (int low = 0, high = count - 1; low < high;) {
    const double pivot = place_along(&t[low + (int)(random_unit(&seed) * (high - low))], a);
    int i = low, j = high;
    while (i <= j) {
      while (place_along(&t[i], a) < pivot)
        i++;
      while (place_along(&t[j], a) > pivot)
        j--;
      if (i > j) break;
      const triangle kept = t[i];
      t[i++] = t[j], t[j--] = kept;
    }
    if (j < count / 2) low = i;
    if (count / 2 < i) high = j;
  }
}

static void build(const triangle_mesh *m, branch b) {
  mesh_node node = {.box = no_bounds()};
  for (const triangle *t = m->triangles + b.first; t < m->triangles + b.first + b.count; t++) {
    const vector normal = normal_of(t);
    const double size = length_of(normal);
    node.area = plus(node.area, 0.5, normal), node.size += size;
    for (int i = 0; i < 3; i++)
      take_in(&node.box, corner_of(t, i)),
          node.centre = plus(node.centre, size / 3, corner_of(t, i));
  }
  node.centre = times(1 / node.size, node.centre);
  const vector width = minus(node.box.high, node.box.low);
  int widest = 0;
  for (int a = 0; a < 3; a++) {
    if (width.at[a] > width.at[widest]) widest = a;
    node.radius2 += pow(
        fmax(node.centre.at[a] - node.box.low.at[a], node.box.high.at[a] - node.centre.at[a]), 2);
  }
  m->nodes[b.node] = node;
  if (b.count <= LEAF) return;
  halve(m->triangles + b.first, b.count, widest);
  build(m, child_of(b, 0)), build(m, child_of(b, 1));
}

/* A distant branch counts as a dipole, as in Barill et al. 2018. */
static double solid_angle(const triangle_mesh *m, branch b, vector p) {
  const mesh_node *node = &m->nodes[b.node];
  const vector away = minus(node->centre, p);
  const double far2 = inner(away, away);
  if (far2 > 4 * node->radius2) return inner(away, node->area) / (far2 * sqrt(far2));
  if (b.count > LEAF) return solid_angle(m, child_of(b, 0), p) + solid_angle(m, child_of(b, 1), p);
  double sum = 0;
  for (const triangle *t = m->triangles + b.first; t < m->triangles + b.first + b.count; t++) {
    const vector u = minus(corner_of(t, 0), p), v = minus(corner_of(t, 1), p),
                 w = minus(corner_of(t, 2), p);
    const double lu = length_of(u), lv = length_of(v), lw = length_of(w);
    sum += 2 * atan2(inner(u, cross(v, w)),
                     lu * lv * lw + inner(u, v) * lw + inner(v, w) * lu + inner(w, u) * lv);
  }
  return sum;
}

static double winding(const triangle_mesh *m, vector p) {
  return fabs(solid_angle(m, (branch){1, 0, m->count}, p)) / (4 * M_PI);
}

/* Far less than any feature, and far more than the rounding of the corners. */
static double hair_of(const triangle_mesh *m) {
  return 1e-5 * length_of(minus(m->extent.high, m->extent.low));
}

/* Whether there is solid on both sides of a triangle, next to a point on it. */
static bool is_buried_at(const triangle_mesh *m, const triangle *t, vector p) {
  const vector centre = times(1.0 / 3,
                              plus(plus(corner_of(t, 0), 1, corner_of(t, 1)), 1, corner_of(t, 2))),
               inwards = minus(centre, p), normal = normal_of(t);
  const double hair = hair_of(m);
  p = plus(p, fmin(1, 3 * hair / length_of(inwards)), inwards);
  return winding(m, plus(p, hair / length_of(normal), normal)) > 0.75 &&
         winding(m, plus(p, -hair / length_of(normal), normal)) > 0.75;
}

bool triangle_mesh_buries(const triangle_mesh *m, const triangle *t) {
  return is_buried_at(m, t, corner_of(t, 0)) && is_buried_at(m, t, corner_of(t, 1)) &&
         is_buried_at(m, t, corner_of(t, 2));
}

typedef struct {
  vector p, nearest;
  double least2;
  const triangle *found;
  const triangle_mesh *exposed_in; /* or NULL, to take buried triangles too */
  int tests_left;                  /* of whether one is buried */
} search;

static void consider(search *s, const triangle *t, vector candidate) {
  const vector gap = minus(candidate, s->p);
  if (inner(gap, gap) >= s->least2 ||
      (s->exposed_in && (s->tests_left-- <= 0 || is_buried_at(s->exposed_in, t, candidate))))
    return;
  s->least2 = inner(gap, gap), s->nearest = candidate, s->found = t;
}

static void search_triangle(const triangle *t, search *s) {
  const vector normal = normal_of(t);
  bool over = true;
  for (int i = 0; i < 3; i++) {
    const vector from = corner_of(t, i), to = corner_of(t, (i + 1) % 3);
    if (inner(cross(minus(to, from), minus(s->p, from)), normal) >= 0) continue;
    consider(s, t, nearest_on_segment(s->p, from, to));
    over = false;
  }
  if (over)
    consider(
        s, t,
        plus(s->p, inner(minus(corner_of(t, 0), s->p), normal) / inner(normal, normal), normal));
}

static void search_branch(const triangle_mesh *m, branch b, search *s) {
  for (int i = 0; i < b.count && b.count <= LEAF; i++)
    search_triangle(&m->triangles[b.first + i], s);
  if (b.count <= LEAF) return;
  const mesh_node *pair = m->nodes + child_of(b, 0).node;
  const double gaps[2] = {squared_distance_to(&pair[0].box, s->p),
                          squared_distance_to(&pair[1].box, s->p)};
  for (int i = 0, which = gaps[1] < gaps[0]; i < 2; i++, which = !which)
    if (gaps[which] < s->least2 && s->tests_left >= 0) search_branch(m, child_of(b, which), s);
}

double triangle_mesh_distance(const triangle_mesh *m, vector p, double reach) {
  enum { MAX_TESTS = 64 };
  const branch root = {1, 0, m->count};
  search s = {p, p, .least2 = reach * reach};
  search_branch(m, root, &s);
  const double distance = sqrt(s.least2);
  if (squared_distance_to(&m->extent, p) > 0) return distance;
  /* On a face the winding number is undefined, and rounding leaves a gap between two faces that
   * touch. */
  const bool inside = winding(m, p) >= 0.5, on_face = distance < hair_of(m);
  if (!(inside || on_face) || !s.found || !is_buried_at(m, s.found, s.nearest))
    return inside ? -distance : distance;
  /* Where solids touch or overlap, a face with solid on both sides is not part of the surface. */
  s = (search){p, p, reach * reach, NULL, m, MAX_TESTS};
  search_branch(m, root, &s);
  return -sqrt(s.least2);
}

/* Around a closed surface the winding number is an integer everywhere. */
static icosa_status require_closed(const triangle_mesh *m, icosa_error *error) {
  enum { SAMPLES = 2000 };
  const vector width = minus(m->extent.high, m->extent.low);
  int inside = 0, doubtful = 0;
  uint64_t seed = 0;
  for (int i = 0; i < SAMPLES; i++) {
    vector p = m->extent.low;
    for (int a = 0; a < 3; a++)
      p.at[a] += random_unit(&seed) * width.at[a];
    const double turns = winding(m, p);
    inside += turns >= 0.75, doubtful += turns > 0.25 && turns < 0.75;
  }
  const bool flat = width.at[0] == 0 || width.at[1] == 0 || width.at[2] == 0;
  if (!flat && doubtful <= inside / 20 + 2) return ICOSA_OK;
  return BAD_INPUT(error, "its surface is not closed: it has a large hole within the grid, or is a "
                          "sheet without thickness");
}

icosa_status triangle_mesh_build(const triangle_list *list, arena *memory, triangle_mesh *m,
                                 icosa_error *error) {
  int nodes = 2;
  for (int count = list->count; count > LEAF; count -= count / 2)
    nodes *= 2;
  *m = (triangle_mesh){ARENA_NEW(memory, triangle, list->count), list->count,
                       ARENA_NEW(memory, mesh_node, nodes), no_bounds()};
  if (!m->triangles || !m->nodes) return OUT_OF_MEMORY(error);
  memcpy(m->triangles, list->items, (size_t)list->count * sizeof *m->triangles);
  build(m, (branch){1, 0, m->count});
  m->extent = m->nodes[1].box;
  return ICOSA_OK;
}

icosa_status triangle_mesh_create(const triangle_list *list, arena *memory, triangle_mesh *m,
                                  icosa_error *error) {
  TRY(triangle_mesh_build(list, memory, m, error));
  return require_closed(m, error);
}
