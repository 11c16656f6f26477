/* A row schedule applies an axis's operators across rows, in place and a few rows at a time. It
 * keeps pace with a collision that moves along the same axis block by block.
 *
 * The leading schedule ends a step: it has written each block before that block collides. The
 * trailing schedule begins the next step, and touches only rows that have collided. If a later line
 * still needs a row that is about to be overwritten, the row is first saved to a spare row. Those
 * are few, so they stay in cache. */
#pragma once

#include "grid/box/plan.h"

/* On a split axis, the seams have a schedule of a single block, and the trailing schedule omits
 * them. */
typedef enum { LEADING, TRAILING, SEAMS, SCHEDULE_KINDS } schedule_kind;

enum { MAX_TOGETHER = 16, LINES_AHEAD = 2 };

/* Arrays that share an operator, and go through a schedule together. */
typedef struct {
  const banded *op;
  int count, only_across; /* the first `only_across` do not stream along x */
  int array[MAX_TOGETHER];
  int64_t offset[MAX_TOGETHER];
} array_list;

/* Writes `count` rows from `row` on, which share their sources. Rows go by number: the grid's from
 * 0, with ghosts on both sides, and spare ones beyond the ghosts. */
typedef struct {
  const array_list *arrays;
  int block,
      turn; /* the block that collides next, or INT_MAX past the end; and the order within it */
  int row, count, width; /* `width` is the number of sources */
  const int *rows;       /* the spare of each row, or 0 if it needs none; then the sources */
  const void *weight;    /* source by source, in the run's precision */
} schedule_line;

/* An empty list ends `lists`, and LINES_AHEAD empty lines end the schedule. Raises `*spare_rows` to
 * what it needs. Returns NULL if there is no memory. */
const schedule_line *schedule_create(const step_plan *plan, int axis, const array_list *lists,
                                     schedule_kind kind, int block_rows, arena *memory,
                                     int *spare_rows);
