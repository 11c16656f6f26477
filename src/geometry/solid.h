/* The shape of one body, read and put in its place. */
#pragma once

#include "geometry/outline.h"
#include "geometry/triangle_mesh.h"
#include "geometry/voxels.h"
#include "icosa/problem.h"

typedef struct {
  const icosa_body *body;
  int dimensions;
  double scale;
  vector axes[3]; /* the shape's own, in the grid */
  vector shift;   /* where its own origin lies */
  triangle_mesh surface;
  vector origin;      /* of its triangles, in the file */
  double mesh_volume; /* in the file's units; NaN unless there is one closed shell */
  outline section;
  voxel_solid voxels;
  bounds extent; /* in the grid; empty for a distance function, which only sampling can bound */
  vector pivot;
  /* The following are set by problem/bodies.h. A distance function's `whole` extent takes in what
   * lies beyond a periodic side, and is infinite where the body goes on. */
  bounds whole;
  vector centre;         /* of that */
  bool repeats[3];       /* across a period */
  double least_spacings; /* a thinner part is thickened to this many node spacings */
} solid_shape;

/* Turns about x, y and z in that order. */
vector turned(vector v, const double degrees[3]);

/* An outline in 3-D reaches through the whole of `box`, and an STL file may be open outside it. */
icosa_status solid_create(const icosa_body *body, int dimensions, const bounds *box, arena *memory,
                          solid_shape *s, icosa_error *error);

/* From the shape's own coordinates to the grid's. */
vector solid_place(const solid_shape *s, vector own);

/* Negative inside. Beyond `reach`, its size may be underestimated. */
icosa_status solid_distance(const solid_shape *s, vector p, double reach, double *distance,
                            icosa_error *error);

/* The volume within `extent`, or the area in 2-D. Where no formula gives it, it is sampled to a few
 * parts in a thousand. For a distance function, `extent` shrinks to the samples that are inside. */
icosa_status solid_volume(const solid_shape *s, bounds *extent, double *volume, icosa_error *error);
