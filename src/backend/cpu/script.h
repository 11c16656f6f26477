/* A script applies an axis's operators across rows, in place and a few rows at a time, in step with
 * a collision that moves along the same axis block by block.
 *
 *   rows   ... | block b - 1 | block b | block b + 1 | ...
 *                  trailing     collides    leading
 *
 * A leading script ends a step, and has written each block before it collides. A trailing one
 * begins the next, and touches only rows that have collided. A row that is overwritten while a
 * later line still needs it is first saved to a spare row; those are few, so they stay in cache. */
#pragma once

#include "grid/box/plan.h"

/* On a split axis, the seams have a script of a single block, and the trailing one omits them. */
typedef enum { LEADING, TRAILING, SEAMS, SCRIPT_KINDS } script_kind;

enum { MOST_TOGETHER = 16, LINES_AHEAD = 2 };

/* Slots that share an operator, and go through a script together. */
typedef struct {
  const banded *op;
  int count, only_across; /* the first ones do not stream along x */
  int slot[MOST_TOGETHER];
  int64_t offset[MOST_TOGETHER];
} slot_list;

/* Writes `count` rows from `row` on, which share their sources. Rows go by number: the grid's from
 * 0, with ghosts on both sides, and spare ones beyond the ghosts. */
typedef struct {
  const slot_list *slots;
  int block, turn;       /* that collides next, or INT_MAX past the end; and the order within it */
  int row, count, width; /* the last is the number of sources */
  const int *rows;       /* the spare of each row, or 0 if it needs none; then the sources */
  const void *weight;    /* source by source, in the run's precision */
} script_line;

/* A list without slots ends `lists`, and LINES_AHEAD empty lines end the script. Raises
 * `*spare_rows` to what it needs. NULL if there is no memory. */
const script_line *script_create(const step_plan *plan, int axis, const slot_list *lists,
                                 script_kind kind, int block_rows, arena *memory, int *spare_rows);
