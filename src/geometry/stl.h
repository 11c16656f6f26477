/* Reads the triangles of an ASCII or binary STL file. Its normals are ignored. */
#ifndef GEOMETRY_STL_H
#define GEOMETRY_STL_H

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

typedef struct {
  triangle *items;
  int count;
} triangle_list;

/* `file` can seek. Free `list->items` even if it fails. */
icosa_status stl_read(FILE *file, triangle_list *list, icosa_error *error);

#endif
