/* The points of an immersed body's surface, with the flow on them. */
#pragma once

#include "grid/view.h"

typedef struct {
  struct surface_point *points;
  int count;
} point_list;

/* A solver holds one. It starts as zeros. */
typedef struct known_surfaces {
  arena memory;
  point_list of_body[ICOSA_MAX_BODIES];
} known_surfaces;

/* Every rank makes the call and gets all points, in no order. */
icosa_status sample_body_surface(const flow_view *view, int body, arena *memory,
                                 icosa_surface_point **points, int64_t *count, icosa_error *error);

/* Sorts the points of a 2-D surface, so that each outline runs anticlockwise from its greatest
 * x. */
icosa_status order_along_outlines(const flow_grid *grid, icosa_surface_point *points, int64_t count,
                                  arena *memory, icosa_error *error);
