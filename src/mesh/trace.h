/* Follows one line back from a cell, to find where the populations on it have come from. */
#pragma once

#include "mesh/quad_mesh.h"
#include "mesh/turns.h"

/* A mesh, with what each of its boundary edges does to a path. */
typedef struct {
  const quad_mesh *mesh;
  const turn_group *turns;
  const uint8_t *edge_turn; /* NO_TURN where the edge is open, and a path ends */
  bool is_closed;           /* no edge is open */
} path_space;

/* Coordinates along the path and across it. A mirror or a period moves the frame and not the path,
 * which therefore stays one straight line. */
typedef struct {
  vector2 origin, along, across;
} path_frame;

quad quad_in_frame(const quad *cell, const path_frame *frame);

/* A stretch of the line in the cell of arrival, and its source. It runs back from `to` by `length`.
 * Its populations have left the source with their velocity turned by `turn`. */
typedef struct {
  int source; /* a cell, or the complement of an edge that the path has met */
  int turn;
  double to, length;
  /* In a cell, it runs from `from` along the frame, in the `direction` of 1 or -1. */
  path_frame frame;
  double from, direction;
  /* At an edge, `from` is the place along that. */
  bool is_first_wall; /* that the path meets on its way back */
  double repeats;     /* how many times the path meets the edge */
} path_piece;

enum { MAX_PIECES = 4096 };

typedef struct {
  const path_space *space;
  int cell;
  path_frame frame;
  double shift, rounding; /* the length of a path, and the least length that counts */

  /* The last line's. */
  uint64_t route;  /* a hash of the sides that it passes */
  double stranded; /* its length in the cell that is not streamed */
  int count;
  path_piece pieces[MAX_PIECES];
  bool overflowed; /* some line has passed too many cells; it stays set */
} path_tracer;

/* Traces the line at this offset across the frame. */
void trace_line(path_tracer *tracer, double offset);
