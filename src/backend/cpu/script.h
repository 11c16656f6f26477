/* A script applies one operator across rows, in place and a few rows at a time, in step with a
 * collision that moves along the same axis block by block.
 *
 *   rows   ... | block b - 1 | block b | block b + 1 | ...
 *                  trailing     collides    leading
 *
 * A leading script ends a step, and has written each block before it collides. A trailing one
 * begins the next, and touches only rows that have collided. A row that is overwritten while a
 * later line still needs it is first saved to a spare row; those are few, so they stay in cache. */
#ifndef BACKEND_CPU_SCRIPT_H
#define BACKEND_CPU_SCRIPT_H

#include "plan/plan.h"

/* Where ranks split the axis, the trailing script leaves out the rows that read the halo. These are
 * the seams, and their script is a single block. */
typedef enum { LEADING, TRAILING, SEAMS, SCRIPT_KINDS } script_kind;

/* Writes `count` rows from `row` on, which share their sources. Rows go by number: the grid's from
 * 0, with ghosts on both sides, and spare ones beyond the ghosts. */
typedef struct {
  int row, count;
  int block;          /* that collides next; INT_MAX ends a script */
  const int *rows;    /* the spare of each row, or 0 if it needs none; then the sources */
  const void *weight; /* source by source, in the run's precision */
} script_line;

/* Raises `*spare_rows` to what the script needs. NULL if there is no memory. */
const script_line *script_create(const step_plan *plan, int axis, int shift, script_kind kind,
                                 int block_rows, arena *memory, int *spare_rows);

#endif
