/* The shape of one body, read and put in its place. */
#ifndef GEOMETRY_SOLID_H
#define GEOMETRY_SOLID_H

#include "geometry/mesh.h"
#include "geometry/outline.h"
#include "icosa/problem.h"

typedef struct {
  const icosa_body *body;
  int dimensions;
  double scale;
  vector axes[3]; /* the shape's own, in the grid */
  mesh surface;
  outline section;
  bounds extent; /* in the grid; empty for a distance function, which only sampling can bound */
  vector middle;
} solid_shape;

/* An outline in 3-D reaches `depth` to both sides. */
icosa_status solid_create(const icosa_body *body, int dimensions, double depth, arena *memory,
                          solid_shape *s, icosa_error *error);

/* Negative inside. Beyond `reach`, it may be too small in size. */
icosa_status solid_distance(const solid_shape *s, vector p, double reach, double *distance,
                            icosa_error *error);

#endif
