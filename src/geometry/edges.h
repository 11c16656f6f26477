/* Which triangles share a corner or an edge, and the groups that this joins them into. */
#pragma once

#include "geometry/stl.h"

#include <stdbool.h>
#include <stdint.h>

/* Corners are told apart by a 64-bit hash, which is enough for 60 million of them. */
uint64_t corner_key(const float corner[3]);

typedef struct {
  uint64_t key; /* of its corners, in any order */
  int index;    /* of an edge: 3 times its triangle, plus its first corner */
  bool rising;  /* from the lesser key to the greater */
} keyed;

/* By key, and then by index. */
void sort_keyed(keyed *items, int count);

/* How many of the items from `first` on have its key. */
int count_alike(const keyed *items, int count, int first);

/* Fills `edges` with the three of each triangle, sorted. */
void list_edges(const triangle_list *list, keyed *edges);

/* Disjoint sets, in which each member knows whether its orientation is opposite to its root's. */
typedef struct {
  int parent;
  bool opposed; /* relative to its parent */
} set_member;

void start_sets(set_member *members, int count);
int root_of(set_member *members, int i, bool *opposed);
void join_sets(set_member *members, int a, int b, bool opposed);
