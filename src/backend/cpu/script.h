/* A script streams all slots across rows in place, in step with a collision that moves along the
 * same axis one block of rows at a time. Rows are short, so a pass would otherwise spend as long on
 * finding its next piece of work as on doing it.
 *
 *   rows   ... | block b - 1 | block b | block b + 1 | ...
 *                  trailing     collides    leading
 *
 * Leading lines end a step, and have written each block before it collides. Trailing lines begin
 * the next, and touch only rows that have collided. A row that is overwritten while a later line
 * still needs it is first saved to a spare row; those are few, so they stay in cache. */
#ifndef BACKEND_CPU_SCRIPT_H
#define BACKEND_CPU_SCRIPT_H

#include "plan/plan.h"

enum { MOST_IN_GROUP = 8 };

/* Slots that share their operator across rows, and of which all or none stream along x too. */
typedef struct {
  int slots, shift, width;
  bool along_x;
  int64_t offset[MOST_IN_GROUP];
  int x_shift[MOST_IN_GROUP];
} slot_group;

/* Writes `count` rows from `row` on. They share `width` sources, or have one each if that is 1.
 * Rows go by number: the grid's from 0, with ghosts on both sides, and spare ones beyond the
 * ghosts. */
typedef struct {
  const slot_group *group;
  const void *weight; /* in the run's precision */
  const int *rows;    /* the row and the spare of each save, then the sources */
  int row, count, save_count;
  int block; /* that collides next */
  bool trailing;
} script_line;

typedef struct {
  script_line *lines, *end;
  int spare_rows;
} sweep_script;

typedef struct {
  const step_plan *plan;
  int axis, block_rows;
  int64_t slot_stride;
  int most_along_x, most_in_group; /* slots; the first is 0 unless they stream along x too */
  /* Where ranks split the axis, trailing lines leave out the rows that read the halo. This asks for
   * the script of those seams, as one block. */
  bool seams;
} script_recipe;

icosa_status script_create(const script_recipe *recipe, arena *memory, sweep_script *script,
                           icosa_error *error);

#endif
