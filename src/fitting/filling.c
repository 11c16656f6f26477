/* Turns Gmsh's triangles into quadrilaterals. The three parts of any straight triangle have the
 * quality 1/3, so this cannot fail where Gmsh's own recombination leaves folded cells. */
#include "base/error.h"
#include "fitting/cells.h"

/* A triangle, or two that are joined. Side k runs from corner k to the next. */
typedef struct {
  int count, corners[4]; /* `count` is 0 once it has become part of another */
} face;

typedef struct {
  vector2 *points;
  GHashTable *rims; /* by the key of their ends */
} triangulation;

static gpointer key_of(int from, int to) { return GSIZE_TO_POINTER((gsize)from << 32 | (gsize)to); }

/* From its start to its end, in quarters. */
static rim side_between(const triangulation *t, int from, int to) {
  const rim *forwards = g_hash_table_lookup(t->rims, key_of(from, to)),
            *backwards = g_hash_table_lookup(t->rims, key_of(to, from));
  if (forwards) return *forwards;
  const vector2 a = t->points[from], b = t->points[to], middle = midway(a, b);
  rim side = {{a, midway(a, middle), middle, midway(middle, b), b}, false};
  for (int k = 0; k < 5 && backwards; k++)
    side.at[k] = backwards->at[4 - k];
  return side;
}

/* Gives one cell at each corner, and returns their least quality. */
static double split(const triangulation *t, const face *f, quad parts[4]) {
  rim sides[4];
  vector2 centre = {0, 0};
  for (int k = 0; k < f->count; k++) {
    sides[k] = side_between(t, f->corners[k], f->corners[(k + 1) % f->count]);
    centre = point_plus(centre, 1.0 / f->count, sides[k].at[2]);
  }
  double least = INFINITY;
  for (int k = 0; k < f->count; k++) {
    const vector2 *own = sides[k].at, *before = sides[(k + f->count - 1) % f->count].at;
    vector2 *n = memcpy(parts[k].node,
                        (vector2[]){own[0], own[2], centre, before[2], own[1],
                                    midway(own[2], centre), midway(before[2], centre), before[3]},
                        CENTRE * sizeof(vector2));
    n[CENTRE] = point_minus(point_plus(midway(n[4], n[6]), 1, midway(n[5], n[7])),
                            midway(midway(n[0], n[1]), midway(n[2], n[3])));
    least = fmin(least, quad_quality(&parts[k]));
  }
  return least;
}

typedef struct {
  face *halves[2], whole;
  double quality;
} join;

static int best_first(const void *a, const void *b) {
  return compare_doubles(&((const join *)b)->quality, &((const join *)a)->quality);
}

static void join_triangles(const triangulation *t, GArray *faces, double least_quality) {
  g_autoptr(GHashTable) owners = g_hash_table_new(NULL, NULL);
  g_autoptr(GArray) joins = g_array_new(false, false, sizeof(join));
  FOR_EACH_IN (faces, face, f)
    for (int k = 0; k < 3; k++) {
      const int from = f->corners[k], to = f->corners[(k + 1) % 3];
      face *other = g_hash_table_lookup(owners, key_of(to, from));
      g_hash_table_insert(owners, key_of(from, to), f);
      if (!other) continue;
      const int apex = other->corners[0] + other->corners[1] + other->corners[2] - from - to;
      join found = {{f, other}, .whole = {4, {from, apex, to, f->corners[(k + 2) % 3]}}};
      found.quality = split(t, &found.whole, (quad[4]){0});
      if (found.quality >= least_quality) g_array_append_val(joins, found);
    }
  g_array_sort(joins, best_first);
  FOR_EACH_IN (joins, join, j)
    if (j->halves[0]->count == 3 && j->halves[1]->count == 3)
      *j->halves[0] = j->whole, j->halves[1]->count = 0;
}

icosa_status add_filling(const mesh_file *triangles, double joined_quality, fitted_cells *made,
                         icosa_error *error) {
  g_autoptr(GArray) points = g_array_copy(triangles->points),
                    faces = g_array_new(false, false, sizeof(face));
  g_autoptr(GHashTable) rims = g_hash_table_new(NULL, NULL);
  const triangulation t = {(vector2 *)(void *)points->data, rims};
  if (triangles->lines->len != made->rims->len)
    return BAD_INPUT(error, "Gmsh has not kept the edges of the layers");
  FOR_EACH_IN (triangles->lines, file_line, line) {
    if (line->curve < 1 || line->curve > (int)made->rims->len)
      return BAD_INPUT(error, "Gmsh has renumbered the lines");
    rim *r = &g_array_index(made->rims, rim, line->curve - 1);
    t.points[line->ends[0]] = r->at[0];
    g_hash_table_insert(rims, key_of(line->ends[0], line->ends[1]), r);
  }
  FOR_EACH_IN (triangles->cells, file_cell, cell) {
    const int *n = cell->node;
    const bool flips = point_cross(point_minus(t.points[n[1]], t.points[n[0]]),
                                   point_minus(t.points[n[2]], t.points[n[0]])) < 0;
    const face added = {3, {n[0], n[1 + flips], n[2 - flips]}};
    g_array_append_val(faces, added);
  }
  join_triangles(&t, faces, joined_quality);
  FOR_EACH_IN (faces, face, f) {
    quad parts[4];
    split(&t, f, parts);
    g_array_append_vals(made->cells, parts, (guint)f->count);
  }
  return ICOSA_OK;
}
