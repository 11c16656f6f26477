#include "geometry/edges.h"

#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

uint64_t corner_key(const float corner[3]) {
  uint64_t key = 0;
  for (int a = 0; a < 3; a++) {
    uint32_t bits;
    memcpy(&bits, &(float){corner[a] + 0.0F}, sizeof bits); /* -0 becomes 0 */
    key ^= bits;
    key = random_bits(&key);
  }
  return key;
}

static int by_key(const void *a, const void *b) {
  const keyed *p = a, *q = b;
  return p->key != q->key ? (p->key > q->key ? 1 : -1) : p->index - q->index;
}

void sort_keyed(keyed *items, int count) { qsort(items, (size_t)count, sizeof *items, by_key); }

int count_alike(const keyed *items, int count, int first) {
  int end = first;
  while (end < count && items[end].key == items[first].key)
    end++;
  return end - first;
}

void list_edges(const triangle_list *list, keyed *edges) {
  for (int i = 0; i < 3 * list->count; i++) {
    const triangle *t = &list->items[i / 3];
    const uint64_t from = corner_key(t->corner[i % 3]), to = corner_key(t->corner[(i + 1) % 3]);
    edges[i] = (keyed){from + to, i, from < to};
  }
  sort_keyed(edges, 3 * list->count);
}

void start_sets(set_member *members, int count) {
  for (int i = 0; i < count; i++)
    members[i] = (set_member){i, false};
}

int root_of(set_member *members, int i, bool *opposed) {
  for (*opposed = false; members[i].parent != i; i = members[i].parent) {
    const set_member *parent = &members[members[i].parent];
    members[i].opposed ^= parent->opposed, members[i].parent = parent->parent;
    *opposed ^= members[i].opposed;
  }
  return i;
}

void join_sets(set_member *members, int a, int b, bool opposed) {
  bool first, second;
  const int root = root_of(members, a, &first), other = root_of(members, b, &second);
  if (root != other) members[other] = (set_member){root, opposed ^ first ^ second};
}
