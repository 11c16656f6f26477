/* The integrals over the places where a shifted cell overlaps others. They are taken line by line,
 * in strips within which every line takes the same route. */
#pragma once

#include "mesh/cell_space.h"
#include "mesh/trace.h"

/* With a and d the polynomials at the arrival and at the departure, `block` is the integral of
 * a d^T. It has a column for each node of the source, which is a cell or an edge. `gram` is the
 * integral of d d^T for a cell, and of a a^T for an open edge. */
typedef struct {
  int source, turn; /* as in a path_piece */
  bool is_first_wall;
  double *block, *gram;
} overlap;

/* It starts as zeros, and may be used again. */
typedef struct {
  int count, room;
  overlap *items;
  double *arrivals; /* the integral of a a^T, where the source is a cell or an open edge */
  double stranded;  /* the area that is not streamed */
  arena memory;
} overlap_list;

/* `tracer` is only work space. */
icosa_status find_overlaps(const path_space *paths, const cell_space *space, int cell,
                           vector2 shift, path_tracer *tracer, overlap_list *list,
                           icosa_error *error);
