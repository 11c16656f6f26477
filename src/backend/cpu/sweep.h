/* Programs that apply an operator across rows in place, in step with a collision that moves along
 * the same axis one block of rows at a time.
 *
 * A leading program has written each block before it collides. A trailing one reads and writes only
 * rows that have collided. A row that is overwritten while a later instruction still needs it is
 * first saved to a spare row; those are few, so the whole sweep stays in cache. */
#ifndef BACKEND_CPU_SWEEP_H
#define BACKEND_CPU_SWEEP_H

#include "plan/plan.h"

/* A row of the grid, which may be a ghost row, or a spare one. */
typedef struct {
  int index;
  bool spare;
} row_place;

typedef struct {
  int row, spare;
} row_save;

/* Writes `count` rows from `row` on. They share `width` sources, or have one each if that is 1. */
typedef struct {
  int row, count, save_count;
  const row_place *sources;
  const row_save *saves;
} sweep_instruction;

typedef struct {
  sweep_instruction *instructions;
  int *first_of_block; /* and one more, for the end */
  int spare_rows;
} sweep_program;

static inline int sweep_block_rows(const grid_axis *axis) { return axis->cell.stride; }

static inline int sweep_blocks(const grid_axis *axis) {
  return (axis->nodes + sweep_block_rows(axis) - 1) / sweep_block_rows(axis);
}

/* Only a periodic axis can have a trailing program. Where ranks split it, that leaves out the rows
 * that read the halo, and the seams' program writes those afterwards. */
typedef enum { SWEEP_LEADING, SWEEP_TRAILING, SWEEP_SEAMS, SWEEP_ROLES } sweep_role;

/* A `whole` program, as the seams' always is, waits for no collision: all of it is in block 0, and
 * it runs in the direction that needs the fewest spare rows. */
icosa_status sweep_compile(const grid_axis *axis, const banded *op, sweep_role role, bool whole,
                           arena *memory, sweep_program *program, icosa_error *error);

#endif
