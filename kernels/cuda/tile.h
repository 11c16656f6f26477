/* The GPU streams tile by tile. A tile is up to WARP nodes along x, and one block of rows along
 * each of y and z; in 2-D, FLAT_BLOCKS of them along y. A block has 4 rows, or 5 if that makes it a
 * cell. */
#pragma once

#include "device_grid.h"

enum { FLAT_BLOCKS = 2 };

/* The source nodes along one axis of a block of rows, or of a tile's columns, as offsets in an
 * array. They run from `first`, and on reaching `end` go on at `restart`. That is the axis's first
 * node if they wrap round, and otherwise their own last node. */
typedef struct __attribute__((aligned(16))) {
  int first, end, restart;
  int count : 28;
  unsigned parted : 3; /* if not 0, that many rows read only the first five of nine nodes, and the
                          others only the last five */
  unsigned copied : 1; /* the rows are plain copies of these nodes */
} tile_span;

/* Along y and z, each block has a dense matrix: `pitch` sources of WEIGHTS_A_SOURCE weights, with
 * zeros past its span. Along x, the operator stays banded, and its starts count from their span's.
 */
typedef struct {
  const tile_span *spans;
  device_operator op;
} tile_operator;

typedef struct {
  int size[3], block_rows;
  int strip;      /* tiles along y that go through all of z before the next ones */
  int columns;    /* the most source columns that a tile has */
  bool pairs;     /* the sources fill half a warp, so the other half takes the same velocity's g */
  int inverse[2]; /* 2^16 over the size, rounded up, to divide node numbers by multiplying */
} tile_shape;

/* Whole vectors of 16 bytes. */
#define WEIGHTS_A_SOURCE(block_rows) (((block_rows) * sizeof(real) + 15) / 16 * 16 / sizeof(real))

/* A lane takes sources in batches: of one cell's nodes, or of two cells' if the registers hold
 * their weights. */
#define SHORT_BATCH 5
#define LONG_BATCH(block_rows)                                                                     \
  (sizeof(real) == sizeof(float) && (block_rows) == 4 ? 9 : SHORT_BATCH)
