/* Reads the triangles of an ASCII or binary STL file. Its normals are ignored. */
#pragma once

#include "base/memory.h"
#include "geometry/vector.h"
#include "icosa/status.h"

#include <stdio.h>

typedef struct {
  float corner[3][3];
} triangle;

static inline vector corner_of(const triangle *t, int i) {
  return (vector){{t->corner[i][0], t->corner[i][1], t->corner[i][2]}};
}

static inline vector normal_of(const triangle *t) { /* its length is twice the triangle's area */
  const vector first = corner_of(t, 0);
  return cross(minus(corner_of(t, 1), first), minus(corner_of(t, 2), first));
}

typedef struct {
  triangle *items;
  int count, room;
  vector origin; /* the corners are relative to it, so that map coordinates keep their digits */
} triangle_list;

icosa_status add_triangle(triangle_list *list, const triangle *t, icosa_error *error);

/* `file` can seek. Free `list->items` even if it fails. */
icosa_status stl_read(FILE *file, triangle_list *list, icosa_error *error);
