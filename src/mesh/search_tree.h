/* A tree of bounding rectangles, which finds the nearest of many cells or edges. */
#pragma once

#include "base/memory.h"
#include "icosa/status.h"
#include "mesh/quad.h"

/* The node over the items from `first` up to `end` has its halves at 2 i + 1 and 2 i + 2. */
typedef struct {
  int count;
  int *order; /* the items, so that neighbours stand near each other */
  rectangle *nodes;
} search_tree;

icosa_status search_tree_create(const rectangle *items, int count, arena *memory, search_tree *tree,
                                icosa_error *error);

typedef struct nearest_search {
  vector2 from;
  double (*distance_to)(const struct nearest_search *search, int item);
  const void *context;
  double distance; /* first the farthest to look, and then that of the item */
  int item;        /* it stays as it is if none is that near */
} nearest_search;

void search_nearest(const search_tree *tree, nearest_search *search);
