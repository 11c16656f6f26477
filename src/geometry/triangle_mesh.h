/* The signed distance to a surface of triangles, through a tree of boxes. Its winding number says
 * what is inside, so small holes do no harm. */
#pragma once

#include "geometry/stl.h"

#include <stdbool.h>

typedef struct {
  triangle *triangles;
  int count;
  struct mesh_node *nodes;
  bounds extent;
} triangle_mesh;

/* Copies the triangles. Bad input if they do not enclose a volume. */
icosa_status triangle_mesh_create(const triangle_list *list, arena *memory, triangle_mesh *m,
                                  icosa_error *error);

/* As triangle_mesh_create, but the triangles need not enclose a volume. */
icosa_status triangle_mesh_build(const triangle_list *list, arena *memory, triangle_mesh *m,
                                 icosa_error *error);

/* Whether a triangle, which need not be the mesh's own, has the mesh's solid on both sides. */
bool triangle_mesh_buries(const triangle_mesh *m, const triangle *t);

/* Negative inside, and no larger in size than `reach`. */
double triangle_mesh_distance(const triangle_mesh *m, vector p, double reach);
