/* A projection over less than a cell makes each cell from two: itself and its upwind neighbour. The
 * damped one takes both neighbours. The GPU streams these in tiles of whole cells, with the size of
 * a cell and the number of its sources as constants. */
#pragma once

#include "device_grid.h"

/* The weights of one source cell, by source node and then by target node, in whole vectors. */
#define BLOCK_WEIGHTS(points)                                                                      \
  (((size_t)(points) * (points) * sizeof(real) + 15) / 16 * 16 / sizeof(real))

/* Each shift has the blocks of the source cells from the lowest up, for every cell in turn. */
typedef struct {
  const real *weights;
  int cell_pitch, shift_pitch; /* the first is 0 if all cells have the same weights */
  int period;                  /* in cells, or 0 if the axis has ghosts */
} cell_operators;

/* How one array moves. Shift 0 leaves it in place. */
typedef struct __attribute__((aligned(8))) {
  uint16_t array;
  uint8_t shift[3];
  int8_t first_source[3]; /* the lowest source cell minus the target: -1 or 0 */
} array_route;

/* The most cells of a tile along y in 2-D, which one thread streams together. */
enum { MAX_FLAT_CELLS = 4 };

/* The threads that a multiprocessor's registers hold, if a kernel collides and if it does not. */
enum {
  COLLIDING_THREADS = sizeof(real) == sizeof(float) ? 512 : 384,
  STREAMING_THREADS = sizeof(real) == sizeof(float) ? 640 : 384
};

/* Whether the weights of all source cells fit a thread's registers, and so serve several cells. */
#define KEEPS_WEIGHTS(points) ((points) <= 5)

/* A tile is one cell deep along z. In shared memory it has a column for each x, and those of the
 * further source cells along x. A column holds one cell's nodes along y and z, and in 2-D
 * those of all cells along y. Its length is odd, so that neighbouring columns lie in different
 * banks. */
typedef struct {
  int points;   /* of a cell along an axis; 0 if there is no such tile */
  int sources;  /* the cells along an axis that each is made from: 2, or in 2-D at order 3 also 3 */
  int cells[2]; /* along x and y */
  int arrays;   /* that one block takes */
  int threads;
} cell_tile;
