#include "mesh/search_tree.h"

#include "base/error.h"

#include <stdlib.h>

enum { LEAF_ITEMS = 4 };

typedef struct {
  const rectangle *items;
  bool by_y;
} ordering;

static double place_of(const ordering *o, int item) {
  const vector2 middle = midway(o->items[item].low, o->items[item].high);
  return o->by_y ? middle.y : middle.x;
}

static int by_place(const void *a, const void *b, void *context) {
  const int i = *(const int *)a, j = *(const int *)b;
  const double x = place_of(context, i), y = place_of(context, j);
  return x != y ? (x > y) - (x < y) : i - j;
}

static void build(const search_tree *tree, const rectangle *items, int node, int first, int end) {
  rectangle all = NO_RECTANGLE;
  for (int i = first; i < end; i++)
    all = joined(all, items[tree->order[i]]);
  tree->nodes[node] = all;
  if (end - first <= LEAF_ITEMS) return;
  qsort_r(tree->order + first, (size_t)(end - first), sizeof(int), by_place,
          &(ordering){items, all.high.y - all.low.y > all.high.x - all.low.x});
  build(tree, items, 2 * node + 1, first, (first + end) / 2);
  build(tree, items, 2 * node + 2, (first + end) / 2, end);
}

icosa_status search_tree_create(const rectangle *items, int count, arena *memory, search_tree *tree,
                                icosa_error *error) {
  *tree = (search_tree){count, ARENA_NEW(memory, int, count),
                        ARENA_NEW(memory, rectangle, 4 * (count / LEAF_ITEMS + 1))};
  if (!tree->order || !tree->nodes) return OUT_OF_MEMORY(error);
  for (int i = 0; i < count; i++)
    tree->order[i] = i;
  build(tree, items, 0, 0, count);
  return ICOSA_OK;
}

static double gap_to(double low, double high, double x) {
  return x < low ? low - x : x > high ? x - high : 0;
}

static double distance_to_node(const search_tree *tree, int node, vector2 p) {
  const rectangle *r = &tree->nodes[node];
  return point_length(
      (vector2){gap_to(r->low.x, r->high.x, p.x), gap_to(r->low.y, r->high.y, p.y)});
}

static void descend(const search_tree *tree, nearest_search *search, int node, int first, int end) {
  if (end - first <= LEAF_ITEMS) {
    for (int i = first; i < end && search->distance > 0; i++) {
      const double distance = search->distance_to(search, tree->order[i]);
      if (distance < search->distance) search->distance = distance, search->item = tree->order[i];
    }
    return;
  }
  const int middle = (first + end) / 2;
  const double gaps[2] = {distance_to_node(tree, 2 * node + 1, search->from),
                          distance_to_node(tree, 2 * node + 2, search->from)};
  for (int i = 0, upper = gaps[1] < gaps[0]; i < 2; i++, upper = !upper)
    if (gaps[upper] < search->distance)
      descend(tree, search, 2 * node + 1 + upper, upper ? middle : first, upper ? end : middle);
}

void search_nearest(const search_tree *tree, nearest_search *search) {
  descend(tree, search, 0, 0, tree->count);
}
