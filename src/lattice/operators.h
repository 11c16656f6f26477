/* Banded 1-D operators: all that a back end knows of streaming and of gradients. */
#pragma once

#include "lattice/axis.h"

/* out[i] = sum over k < width of weight[i * width + k] * in[start[i] + k], where `in` goes on
 * beyond the axis as axis.h says. Width 1 is a plain move: every weight is 1. */
typedef struct {
  int rows, width;
  int *start;
  double *weight;
  int lowest, highest; /* the range of nodes that it reads */
} banded;

typedef enum { BY_INTERPOLATION, BY_PROJECTION, BY_WHOLE_NODES } shift_method;

/* Moves a function by `distance` towards greater x. A distance of 0 gives the identity. */
icosa_status shift_operator(const grid_axis *axis, shift_method method, double distance,
                            arena *memory, banded *shift, icosa_error *error);

/* The projection by distance/2 - spread and that by distance/2 + spread, one after the other and
 * averaged over both orders. It damps every velocity alike. */
icosa_status damped_operator(const grid_axis *axis, double distance, double spread, arena *memory,
                             banded *shift, icosa_error *error);

/* The share of its polynomials of one degree that a mesh's damped streaming takes from a cell in a
 * step. The spacing of the nodes is in lengths of the lattice. Straight lines stay as they are. */
static inline double filtered_share(double spacing, int degree, int order) {
  const double ratio = (double)degree / order, share = spacing > 4 ? 2 / spacing : 0.5;
  return degree < 2 && degree < order ? 0 : share * ratio * ratio * ratio * ratio;
}

/* The projection, followed by that filter. `length` is the lattice's. */
icosa_status filtered_operator(const grid_axis *axis, double distance, double length, arena *memory,
                               banded *shift, icosa_error *error);

/* Has a row for every point of every cell. A node that two cells share appears twice, with two
 * slopes. */
typedef struct {
  banded value, slope;
  double *share; /* in the mean over the whole box; 0 in a layer */
} quadrature;

/* The slopes are per `length`. */
icosa_status quadrature_create(const grid_axis *axis, double length, arena *memory,
                               quadrature *rule, icosa_error *error);
