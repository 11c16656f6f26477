/* Links each side of a file's cells to a neighbour, to a boundary, or to its periodic partner. */
#include "base/error.h"
#include "mesh/draft.h"
#include "mesh/groups.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Periodic edges match if their ends agree to this share of their length. */
static const double MATCH_TOLERANCE = 1e-3;

typedef struct {
  int low, high; /* the points at its ends */
  int side;
} side_key;

typedef struct {
  mesh_file *file;
  const icosa_mesh *given;
  arena *memory;
  vector2 *points;
  file_cell *cells;
  mesh_draft *draft;
  side_key *keys; /* sorted by their ends */
  int key_count;
} connector;

static int end_of(const connector *c, int side, int end) {
  const file_cell *cell = &c->cells[side / 4];
  return cell->node[(side % 4 + end) % cell->corners];
}

static vector2 position_of(const connector *c, int side, int end) {
  return c->points[end_of(c, side, end)];
}
static vector2 middle_of_side(const connector *c, int side) {
  return midway(position_of(c, side, 0), position_of(c, side, 1));
}
static int *link_of(const connector *c, int side) { return &c->draft->across[side / 4][side % 4]; }

static void swap(int *a, int *b) {
  const int kept = *a;
  *a = *b, *b = kept;
}

/* Some generators write a triangle as a quadrilateral with a repeated corner. */
static void drop_repeated_corner(file_cell *cell) {
  for (int k = 0; k < 4 && cell->corners == 4 && cell->node[FIRST_MIDDLE] == NO_NODE; k++) {
    if (cell->node[k] != cell->node[(k + 1) % 4]) continue;
    memmove(cell->node + k, cell->node + k + 1, (size_t)(3 - k) * sizeof(int));
    cell->node[--cell->corners] = NO_NODE;
  }
}

static void turn_anticlockwise(const vector2 *points, file_cell *cell) {
  int *node = cell->node;
  const int last = cell->corners - 1;
  if (point_cross(point_minus(points[node[2]], points[node[0]]),
                  point_minus(points[node[last]], points[node[1]])) >= 0)
    return;
  swap(&node[1], &node[last]);
  for (int k = 0; k < last - k; k++)
    swap(&node[FIRST_MIDDLE + k], &node[FIRST_MIDDLE + last - k]);
}

/* Format 2.2 repeats a cell for each group that it is in. */
static void drop_repeated_cells(mesh_file *file) {
  g_autoptr(GHashTable) seen =
      g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
  guint kept = 0;
  FOR_EACH_IN (file->cells, file_cell, cell) {
    int first = 0, corners[4] = {NO_NODE, NO_NODE, NO_NODE, NO_NODE};
    for (int k = 1; k < cell->corners; k++)
      if (cell->node[k] < cell->node[first]) first = k;
    for (int k = 0; k < cell->corners; k++)
      corners[k] = cell->node[(first + k) % cell->corners];
    if (g_hash_table_add(seen, g_bytes_new(corners, sizeof corners)))
      g_array_index(file->cells, file_cell, kept++) = *cell;
  }
  g_array_set_size(file->cells, kept);
}

static int by_ends(const void *a, const void *b) {
  const side_key *x = a, *y = b;
  return x->low != y->low ? x->low - y->low : x->high - y->high;
}

static side_key key_of(int a, int b, int side) { return (side_key){MIN(a, b), MAX(a, b), side}; }

/* Two neighbours run along their common side in opposite directions. */
static icosa_status link_neighbours(connector *c, icosa_error *error) {
  c->keys = ARENA_NEW(c->memory, side_key, 4 * c->draft->count);
  if (!c->keys) return OUT_OF_MEMORY(error);
  for (int side = 0; side < 4 * c->draft->count; side++)
    if (side % 4 < c->cells[side / 4].corners) {
      c->keys[c->key_count++] = key_of(end_of(c, side, 0), end_of(c, side, 1), side);
      *link_of(c, side) = UNLINKED;
    }
  qsort(c->keys, (size_t)c->key_count, sizeof *c->keys, by_ends);
  for (const side_key *key = c->keys + 1; key < c->keys + c->key_count; key++) {
    if (by_ends(key - 1, key) != 0) continue;
    const int a = key[-1].side, b = key->side;
    const vector2 at = middle_of_side(c, a);
    if (*link_of(c, a) != UNLINKED || end_of(c, a, 0) == end_of(c, b, 0))
      return BAD_INPUT(error, "cells overlap, or one is folded over, at the edge through (%g, %g)",
                       at.x, at.y);
    *link_of(c, a) = b, *link_of(c, b) = a;
  }
  return ICOSA_OK;
}

/* The first key of the one or two sides that a line lies on, or NULL. */
static const side_key *sides_of_line(const connector *c, const file_line *line) {
  const side_key wanted = key_of(line->ends[0], line->ends[1], 0);
  const side_key *key = bsearch(&wanted, c->keys, (size_t)c->key_count, sizeof wanted, by_ends);
  return key && key > c->keys && by_ends(key - 1, key) == 0 ? key - 1 : key;
}

/* A line between two cells becomes a plate of no thickness if `takes_inner` is set. Otherwise it is
 * only a seam of the geometry. */
static void collect_sides(const connector *c, const group_choice *choice, bool takes_inner,
                          GArray *sides) {
  FOR_EACH_IN (c->file->lines, file_line, line) {
    const side_key *key = has_line(choice, line) ? sides_of_line(c, line) : NULL;
    const bool is_inner = key && key + 1 < c->keys + c->key_count && by_ends(key, key + 1) == 0;
    for (int i = 0; key && i <= is_inner && (takes_inner || !is_inner); i++)
      g_array_append_val(sides, key[i].side);
  }
}

static bool means_ungrouped(const char *name) { return strcmp(name, "0") == 0; }

static icosa_status find_sides(const connector *c, const char *name, bool takes_inner,
                               GArray *sides, icosa_error *error) {
  group_choice choice;
  const icosa_status status = choose_groups(c->file, name, &choice, error);
  if (status == ICOSA_OK) collect_sides(c, &choice, takes_inner && !means_ungrouped(name), sides);
  g_array_unref(choice.numbers);
  TRY(status);
  return sides->len
             ? ICOSA_OK
             : BAD_INPUT(error, "no line of its group \"%.80s\" lies on the mesh's boundary", name);
}

static icosa_status assign_boundary(const connector *c, int number, icosa_error *error) {
  const icosa_mesh_boundary *all = c->given->boundaries, *b = &all[number];
  g_autoptr(GArray) sides = g_array_new(false, false, sizeof(int));
  char number_as_name[16];
  snprintf(number_as_name, sizeof number_as_name, "%d", b->number);
  TRY(find_sides(c, b->number > 0 ? number_as_name : b->name, b->boundary.type == ICOSA_WALL, sides,
                 error));
  FOR_EACH_IN (sides, int, side) {
    int *link = link_of(c, *side);
    const vector2 at = middle_of_side(c, *side);
    const bool is_taken = is_boundary_link(*link) && *link != UNLINKED && *link != ~number;
    if (is_taken && !means_ungrouped(b->name))
      return BAD_INPUT(error,
                       "the edge through (%g, %g) is in both \"%.80s\" and \"%.80s\"; give only "
                       "one of them a boundary",
                       at.x, at.y, all[~*link].name, b->name);
    if (*link == UNLINKED || !means_ungrouped(b->name)) *link = ~number;
  }
  return ICOSA_OK;
}

/* Moves the partner's points to where they belong exactly. */
static void join(const connector *c, int side, int partner, vector2 period) {
  *link_of(c, side) = partner, *link_of(c, partner) = side;
  for (int end = 0; end < 2; end++)
    c->points[end_of(c, partner, !end)] = point_plus(position_of(c, side, end), 1, period);
  c->draft->periodic[0] |= fabs(period.y) < 1e-9 * fabs(period.x);
  c->draft->periodic[1] |= fabs(period.x) < 1e-9 * fabs(period.y);
}

typedef struct {
  const connector *c;
  const int *sides;
} candidates;

static double distance_to_middle(const nearest_search *search, int item) {
  const candidates *among = search->context;
  return point_distance(search->from, middle_of_side(among->c, among->sides[item]));
}

/* Joins those of `sides` that find a free partner one period away. */
static icosa_status join_by_period(const connector *c, GArray *sides, GArray *partners,
                                   vector2 period, icosa_error *error) {
  const candidates among = {c, (const int *)(void *)partners->data};
  rectangle *middles = g_new(rectangle, partners->len);
  for (guint i = 0; i < partners->len; i++)
    middles[i].low = middles[i].high = middle_of_side(c, among.sides[i]);
  search_tree tree;
  const icosa_status status =
      search_tree_create(middles, (int)partners->len, c->memory, &tree, error);
  g_free(middles);
  TRY(status);
  FOR_EACH_IN (sides, int, side) {
    const double slack =
        MATCH_TOLERANCE * point_distance(position_of(c, *side, 0), position_of(c, *side, 1));
    nearest_search search = {point_plus(middle_of_side(c, *side), 1, period), distance_to_middle,
                             &among, slack, -1};
    search_nearest(&tree, &search);
    const int partner = search.item < 0 ? *side : among.sides[search.item];
    if (partner != *side && *link_of(c, *side) == UNLINKED && *link_of(c, partner) == UNLINKED &&
        point_distance(point_plus(position_of(c, *side, 0), 1, period),
                       position_of(c, partner, 1)) <= slack)
      join(c, *side, partner, period);
  }
  return ICOSA_OK;
}

static vector2 lowest_corner(const connector *c, GArray *sides) {
  rectangle extent = NO_RECTANGLE;
  FOR_EACH_IN (sides, int, side)
    for (int end = 0; end < 2; end++)
      extent = joined(extent, (rectangle){position_of(c, *side, end), position_of(c, *side, end)});
  return extent.low;
}

static icosa_status join_named_pair(const connector *c, const icosa_mesh_boundary *b,
                                    icosa_error *error) {
  g_autoptr(GArray) own = g_array_new(false, false, sizeof(int));
  g_autoptr(GArray) others = g_array_new(false, false, sizeof(int));
  TRY(find_sides(c, b->name, false, own, error));
  if (!b->with) return ICOSA_OK; /* the file states the pair */
  TRY(find_sides(c, b->with, false, others, error));
  const vector2 period = point_minus(lowest_corner(c, others), lowest_corner(c, own));
  TRY(join_by_period(c, own, others, period, error));
  g_array_append_vals(own, others->data, others->len);
  FOR_EACH_IN (own, int, side) {
    const vector2 at = middle_of_side(c, *side);
    if (*link_of(c, *side) == UNLINKED)
      return BAD_INPUT(error,
                       "\"%.80s\" and \"%.80s\" are no periodic pair: the edge through (%g, %g) "
                       "has no partner after a translation by (%g, %g). Both must be meshed alike",
                       b->name, b->with, at.x, at.y, period.x, period.y);
    if (is_boundary_link(*link_of(c, *side)))
      return BAD_INPUT(error,
                       "\"%.80s\" is periodic with \"%.80s\", but the edge through (%g, %g) has "
                       "another boundary too",
                       b->name, b->with, at.x, at.y);
  }
  return ICOSA_OK;
}

static GArray *unlinked_sides(const connector *c) {
  GArray *sides = g_array_new(false, false, sizeof(int));
  for (const side_key *key = c->keys; key < c->keys + c->key_count; key++)
    if (*link_of(c, key->side) == UNLINKED) g_array_append_val(sides, key->side);
  return sides;
}

static icosa_status join_stated_pairs(const connector *c, icosa_error *error) {
  const vector2 *last = NULL;
  FOR_EACH_IN (c->file->periods, vector2, period) {
    if (last && point_distance(*last, *period) < 1e-9 * point_length(*period)) continue;
    g_autoptr(GArray) sides = unlinked_sides(c);
    TRY(join_by_period(c, sides, sides, *(last = period), error));
  }
  return ICOSA_OK;
}

static icosa_status refuse_unlinked(const connector *c, icosa_error *error) {
  g_autoptr(GArray) sides = unlinked_sides(c);
  if (sides->len == 0) return ICOSA_OK;
  const char *turned =
      c->file->has_turned_period
          ? ". The file joins curves by a rotation, and icosa joins them by translations only"
          : "";
  FOR_EACH_IN (c->file->lines, file_line, line) {
    const side_key *key = sides_of_line(c, line);
    if (!key || *link_of(c, key->side) != UNLINKED) continue;
    const vector2 at = middle_of_side(c, key->side);
    return BAD_INPUT(error,
                     "its group %s has no entry in `boundaries`; it has an edge through (%g, %g). "
                     "The groups are %s%s",
                     name_of_line(c->file, line).text, at.x, at.y, list_of_groups(c->file).text,
                     turned);
  }
  const int side = g_array_index(sides, int, 0);
  const vector2 from = position_of(c, side, 0), to = position_of(c, side, 1);
  return BAD_INPUT(
      error,
      "%u edges have neither a neighbour nor a group, such as that from (%g, %g) to (%g, %g). Put "
      "every boundary into a group, and let neighbouring cells share their points%s",
      sides->len, from.x, from.y, to.x, to.y, turned);
}

/* Groups that are named come first, then periodic pairs, and last the entries that take the rest.
 */
static icosa_status link_boundaries(const connector *c, icosa_error *error) {
  const icosa_mesh_boundary *all = c->given->boundaries;
  const int count = c->given->boundary_count;
  for (int i = 0; i < count; i++)
    if (all[i].name && all[i].boundary.type && !means_ungrouped(all[i].name))
      TRY(assign_boundary(c, i, error));
  for (int i = 0; i < count; i++)
    if (all[i].name && !all[i].boundary.type) TRY(join_named_pair(c, &all[i], error));
  TRY(join_stated_pairs(c, error));
  for (int i = 0; i < count; i++)
    if (all[i].name && all[i].boundary.type && means_ungrouped(all[i].name))
      TRY(assign_boundary(c, i, error));
  for (int i = 0; i < count; i++)
    for (const side_key *key = c->keys; !all[i].name && key < c->keys + c->key_count; key++)
      if (*link_of(c, key->side) == UNLINKED) *link_of(c, key->side) = ~i;
  return refuse_unlinked(c, error);
}

static vector2 bulge_of(const connector *c, int side) {
  const int middle = c->cells[side / 4].node[FIRST_MIDDLE + side % 4];
  return middle == NO_NODE ? (vector2){0, 0}
                           : point_minus(c->points[middle], middle_of_side(c, side));
}

/* The first of two neighbours gives their common side its shape. A centre that the file lacks is
 * that of the serendipity cell. */
static void place_cell(const connector *c, int index) {
  const file_cell *cell = &c->cells[index];
  vector2 *node = c->draft->cells[index].node, centre = {0, 0};
  for (int k = 0, side = 4 * index; k < cell->corners; k++, side++) {
    const int link = *link_of(c, side);
    const vector2 bulge = bulge_of(c, is_boundary_link(link) ? side : MIN(side, link));
    node[k] = position_of(c, side, 0);
    node[FIRST_MIDDLE + k] = point_plus(middle_of_side(c, side), 1, bulge);
    centre = point_plus(point_plus(centre, 0.25, node[k]), 0.5, bulge);
  }
  node[CENTRE] = cell->node[CENTRE] == NO_NODE ? centre : c->points[cell->node[CENTRE]];
  c->draft->corners[index] = (uint8_t)cell->corners;
}

icosa_status draft_connect(mesh_file *file, const icosa_mesh *given, arena *memory,
                           mesh_draft *draft, icosa_error *error) {
  connector c = {file, given, memory, (vector2 *)(void *)file->points->data, .draft = draft};
  FOR_EACH_IN (file->points, vector2, p)
    *p = point_times(given->scale > 0 ? given->scale : 1, *p);
  FOR_EACH_IN (file->periods, vector2, p)
    *p = point_times(given->scale > 0 ? given->scale : 1, *p);
  FOR_EACH_IN (file->cells, file_cell, cell)
    drop_repeated_corner(cell), turn_anticlockwise(c.points, cell);
  drop_repeated_cells(file);
  c.cells = (file_cell *)(void *)file->cells->data;
  TRY(draft_allocate(draft, (int)file->cells->len, memory, error));
  TRY(link_neighbours(&c, error));
  TRY(link_boundaries(&c, error));
  for (int i = 0; i < draft->count; i++)
    place_cell(&c, i);
  return ICOSA_OK;
}
