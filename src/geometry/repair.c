#include "geometry/repair.h"

#include "base/error.h"
#include "base/numbers.h"
#include "geometry/edges.h"
#include "geometry/triangle_mesh.h"

#include <limits.h>
#include <string.h>

/* Triangles that are joined by their edges. It is kept at the index of their root. */
typedef struct {
  int votes; /* its triangles that have the root's orientation, minus the others */
  int least_copies;
  float area, open_length;
  bool branches; /* one of its edges has more than two triangles */
  bool inverted;
  double volume;
} shell;

typedef struct {
  triangle_list *list;
  keyed *edges;
  set_member *members;
  shell *shells;
} surface;

static shell *shell_of(const surface *s, int i) {
  return &s->shells[root_of(s->members, i, &(bool){0})];
}

static void turn_over(triangle *t) {
  const triangle was = *t;
  memcpy(t->corner[0], was.corner[1], sizeof was.corner[0]);
  memcpy(t->corner[1], was.corner[0], sizeof was.corner[0]);
}

/* Keeps the triangles that have an area and a number of copies. */
static void compact(triangle_list *list, int *copies) {
  int kept = 0;
  for (int i = 0; i < list->count; i++)
    if (copies[i] > 0 && length_of(normal_of(&list->items[i])) > 0)
      list->items[kept] = list->items[i], copies[kept++] = copies[i];
  list->count = kept;
}

static void drop_repeats(triangle_list *list, keyed *keys, int *copies) {
  for (int i = 0; i < list->count; i++) {
    const triangle *t = &list->items[i];
    keys[i] = (keyed){
        corner_key(t->corner[0]) + corner_key(t->corner[1]) + corner_key(t->corner[2]), i, false};
  }
  sort_keyed(keys, list->count);
  for (int first = 0; first < list->count; first += copies[keys[first].index])
    copies[keys[first].index] = count_alike(keys, list->count, first);
  compact(list, copies);
}

static void join_at(surface *s, const keyed *a, const keyed *b) {
  join_sets(s->members, a->index / 3, b->index / 3, a->rising == b->rising);
}

/* Solids that touch have four triangles or more on an edge. A file lists one solid after another,
 * and the two triangles of a solid run along their edge in opposite directions. */
static void join_in_pairs(surface *s, keyed *alike, int count) {
  enum { MAX_PAIRED = 64 };
  for (int i = 0; i + 1 < count && count <= MAX_PAIRED; i += 2) {
    int partner = i + 1;
    while (partner < count && alike[partner].rising == alike[i].rising)
      partner++;
    for (int k = partner < count ? partner : i + 1; k > i + 1; k--) {
      const keyed kept = alike[k];
      alike[k] = alike[k - 1], alike[k - 1] = kept;
    }
    join_at(s, &alike[i], &alike[i + 1]);
  }
}

/* With `across_branches` false, shells end at the edges that have more than two triangles. */
static void find_shells(surface *s, bool across_branches) {
  const triangle_list *list = s->list;
  const int count = 3 * list->count;
  list_edges(list, s->edges);
  start_sets(s->members, list->count);
  for (int first = 0, alike; first < count; first += alike)
    if ((alike = count_alike(s->edges, count, first)) == 2 || (across_branches && alike % 2 == 0))
      join_in_pairs(s, s->edges + first, alike);
  for (int i = 0; i < list->count; i++)
    s->shells[i] = (shell){.least_copies = INT_MAX};
  for (int first = 0, alike; first < count; first += alike) {
    alike = count_alike(s->edges, count, first);
    for (const keyed *e = s->edges + first; e < s->edges + first + alike && alike != 2; e++) {
      const triangle *t = &list->items[e->index / 3];
      shell *own = shell_of(s, e->index / 3);
      own->branches |= alike > 2;
      if (alike % 2)
        own->open_length +=
            (float)length_of(minus(corner_of(t, e->index % 3), corner_of(t, (e->index + 1) % 3)));
    }
  }
}

/* A face that two solids share is listed more often than their other faces, and ends on the edges
 * where those meet. */
static void drop_shared_faces(surface *s, int *copies) {
  int least = INT_MAX, most = 0;
  for (int i = 0; i < s->list->count; i++)
    least = min_int(least, copies[i]), most = max_int(most, copies[i]);
  if (most <= least) return;
  find_shells(s, false);
  for (int i = 0; i < s->list->count; i++)
    shell_of(s, i)->least_copies = min_int(shell_of(s, i)->least_copies, copies[i]);
  for (int i = 0; i < s->list->count; i++)
    if (shell_of(s, i)->branches && shell_of(s, i)->least_copies > least) copies[i] = 0;
  compact(s->list, copies);
}

/* Gives each triangle the orientation that most of its shell has, and measures the shells. */
static void align_shells(surface *s) {
  find_shells(s, true);
  for (int i = 0; i < s->list->count; i++) {
    bool opposed;
    const int root = root_of(s->members, i, &opposed);
    s->shells[root].votes += opposed ? -1 : 1;
  }
  for (int i = 0; i < s->list->count; i++) {
    bool opposed;
    const int root = root_of(s->members, i, &opposed);
    triangle *t = &s->list->items[i];
    shell *own = &s->shells[root];
    if (opposed != (own->votes < 0)) turn_over(t);
    own->area += (float)length_of(normal_of(t)) / 2;
  }
  for (int i = 0; i < s->list->count; i++) {
    const int root = root_of(s->members, i, &(bool){0});
    const triangle *t = &s->list->items[i];
    s->shells[root].volume +=
        inner(minus(corner_of(t, 0), corner_of(&s->list->items[root], 0)), normal_of(t)) / 6;
  }
}

/* Small holes do not count. A part of a surface that is not welded to the rest has a long rim. */
static bool is_closed(const shell *own) {
  return own->open_length < 0.5 * sqrt((double)own->area) && own->volume != 0;
}

/* An inverted shell is a cavity if the other shells hold all of it. */
static icosa_status keep_cavities(surface *s, arena *scratch, icosa_error *error) {
  const triangle_list *list = s->list;
  triangle_list solid = {.items = ARENA_NEW(scratch, triangle, list->count)};
  bool *sticks_out = ARENA_NEW(scratch, bool, list->count);
  if (!solid.items || !sticks_out) return OUT_OF_MEMORY(error);
  for (int i = 0; i < list->count; i++)
    if (!shell_of(s, i)->inverted) solid.items[solid.count++] = list->items[i];
  if (solid.count == 0 || solid.count == list->count) return ICOSA_OK;
  triangle_mesh others;
  TRY(triangle_mesh_build(&solid, scratch, &others, error));
  for (int i = 0; i < list->count; i++) {
    const int root = root_of(s->members, i, &(bool){0});
    if (s->shells[root].inverted && !sticks_out[root])
      sticks_out[root] = !triangle_mesh_buries(&others, &list->items[i]);
  }
  for (int i = 0; i < list->count; i++)
    s->shells[i].inverted &= sticks_out[i];
  return ICOSA_OK;
}

static icosa_status turn_outwards(surface *s, arena *scratch, double *volume, icosa_error *error) {
  triangle_list *list = s->list;
  const vector apex = corner_of(list->items, 0);
  double total = 0;
  int shells = 0;
  for (int i = 0; i < list->count; i++)
    total += inner(minus(corner_of(&list->items[i], 0), apex), normal_of(&list->items[i])) / 6;
  /* The file as a whole is oriented first, since nothing else tells the orientation of open parts.
   */
  for (int i = 0; i < list->count; i++) {
    shell *own = &s->shells[i];
    if (total < 0) turn_over(&list->items[i]), own->volume *= -1;
    own->inverted = is_closed(own) && own->volume < 0;
    shells += s->members[i].parent == i;
  }
  *volume = shells == 1 && shell_of(s, 0)->open_length == 0 ? fabs(total) : NAN;
  TRY(keep_cavities(s, scratch, error));
  for (int i = 0; i < list->count; i++)
    if (shell_of(s, i)->inverted) turn_over(&list->items[i]);
  return ICOSA_OK;
}

static icosa_status make_room(surface *s, arena *scratch, icosa_error *error) {
  arena_free(scratch);
  s->edges = ARENA_NEW(scratch, keyed, 3 * (size_t)s->list->count);
  s->members = ARENA_NEW(scratch, set_member, s->list->count);
  s->shells = ARENA_NEW(scratch, shell, s->list->count);
  return s->edges && s->members && s->shells ? ICOSA_OK : OUT_OF_MEMORY(error);
}

static icosa_status repair(triangle_list *list, const grid_box *box, arena *scratch, double *volume,
                           icosa_error *error) {
  surface s = {.list = list};
  TRY(make_room(&s, scratch, error));
  int *copies = ARENA_NEW(scratch, int, list->count);
  if (!copies) return OUT_OF_MEMORY(error);
  drop_repeats(list, s.edges, copies);
  drop_shared_faces(&s, copies);
  if (list->count == 0) return BAD_INPUT(error, "none of its triangles has an area");
  align_shells(&s);
  const int uncapped = list->count;
  bool open = false;
  for (int i = 0; i < list->count; i++)
    open |= s.shells[i].open_length > 0;
  if (box && open) TRY(add_caps(list, box, error));
  if (list->count > uncapped) {
    TRY(make_room(&s, scratch, error));
    align_shells(&s);
  }
  return turn_outwards(&s, scratch, volume, error);
}

icosa_status repair_triangles(triangle_list *list, const grid_box *box, double *volume,
                              icosa_error *error) {
  arena scratch = {0};
  const icosa_status status = repair(list, box, &scratch, volume, error);
  arena_free(&scratch);
  return status;
}
