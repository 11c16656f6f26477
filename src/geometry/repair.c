#include "geometry/repair.h"

#include "base/error.h"
#include "base/numbers.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* Corners are told apart by 64 bits of hash, which even 60 million do not exhaust. */
static uint64_t corner_key(const float corner[3]) {
  uint64_t key = 0;
  for (int a = 0; a < 3; a++) {
    uint32_t bits;
    memcpy(&bits, &(float){corner[a] + 0.0F}, sizeof bits); /* -0 becomes 0 */
    key ^= bits;
    key = random_bits(&key);
  }
  return key;
}

typedef struct {
  uint64_t key; /* of its corners, in any order */
  int triangle;
  bool rising; /* from the lesser key to the greater */
} keyed;

static int by_key(const void *a, const void *b) {
  const keyed *p = a, *q = b;
  return p->key != q->key ? (p->key > q->key ? 1 : -1) : p->triangle - q->triangle;
}

static void drop_useless(triangle_list *list, keyed *keys) {
  for (int i = 0; i < list->count; i++) {
    const triangle *t = &list->items[i];
    keys[i] = (keyed){
        corner_key(t->corner[0]) + corner_key(t->corner[1]) + corner_key(t->corner[2]), i, false};
  }
  qsort(keys, (size_t)list->count, sizeof *keys, by_key);
  for (int i = 1; i < list->count; i++)
    if (keys[i].key == keys[i - 1].key) list->items[keys[i].triangle] = (triangle){0};
  int kept = 0;
  for (const triangle *t = list->items; t < list->items + list->count; t++) {
    const vector first = corner_of(t, 0);
    if (length_of(cross(minus(corner_of(t, 1), first), minus(corner_of(t, 2), first))) > 0)
      list->items[kept++] = *t;
  }
  list->count = kept;
}

/* Shells as disjoint sets. */
typedef struct {
  int parent, votes; /* a root's votes are its triangles that agree with it, less the others */
  bool opposed;      /* to its parent */
} shell_member;

static int root_of(shell_member *members, int i, bool *opposed) {
  for (*opposed = false; members[i].parent != i; i = members[i].parent) {
    const shell_member *parent = &members[members[i].parent];
    members[i].opposed ^= parent->opposed, members[i].parent = parent->parent;
    *opposed ^= members[i].opposed;
  }
  return i;
}

static void join(shell_member *members, const keyed *a, const keyed *b) {
  bool first, second;
  const int root = root_of(members, a->triangle, &first),
            other = root_of(members, b->triangle, &second);
  if (root == other) return;
  members[other].parent = root;
  members[other].opposed = (a->rising == b->rising) ^ first ^ second;
  members[root].votes += members[other].opposed ? -members[other].votes : members[other].votes;
}

static void orient(triangle_list *list, keyed *edges, shell_member *members) {
  const int count = 3 * list->count;
  for (int i = 0; i < count; i++) {
    const triangle *t = &list->items[i / 3];
    const uint64_t from = corner_key(t->corner[i % 3]), to = corner_key(t->corner[(i + 1) % 3]);
    edges[i] = (keyed){from + to, i / 3, from < to};
    members[i / 3] = (shell_member){i / 3, 1, false};
  }
  qsort(edges, (size_t)count, sizeof *edges, by_key);
  for (int first = 0, end = 0; first < count; first = end) {
    while (end < count && edges[end].key == edges[first].key)
      end++;
    if (end - first == 2) join(members, &edges[first], &edges[first + 1]);
  }
  for (int i = 0; i < list->count; i++) {
    bool opposed;
    const int root = root_of(members, i, &opposed);
    if (opposed == (members[root].votes < 0)) continue;
    const triangle was = list->items[i];
    memcpy(list->items[i].corner[0], was.corner[1], sizeof was.corner[0]);
    memcpy(list->items[i].corner[1], was.corner[0], sizeof was.corner[0]);
  }
}

icosa_status repair_triangles(triangle_list *list, icosa_error *error) {
  arena scratch = {0};
  keyed *keys = ARENA_NEW(&scratch, keyed, 3 * (size_t)list->count);
  shell_member *members = ARENA_NEW(&scratch, shell_member, list->count);
  if (keys && members) drop_useless(list, keys), orient(list, keys, members);
  arena_free(&scratch);
  if (!keys || !members) return OUT_OF_MEMORY(error);
  return list->count > 0 ? ICOSA_OK : BAD_INPUT(error, "none of its triangles has an area");
}
