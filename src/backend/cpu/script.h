/* The sweep programs of all slots, merged in the order in which a pass runs them. Rows are short,
 * so a pass would otherwise spend as long on finding its next piece of work as on doing it. */
#ifndef BACKEND_CPU_SCRIPT_H
#define BACKEND_CPU_SCRIPT_H

#include "backend/cpu/cpu.h"
#include "backend/cpu/row_ops.h"

enum { MOST_IN_GROUP = 8 };

/* Slots that share their operator across rows, and of which all or none stream along x too. */
typedef struct {
  int slots, shift, width;
  bool along_x;
  int64_t offset[MOST_IN_GROUP];
  const lane_op *x_shift[MOST_IN_GROUP];
} slot_group;

/* A sweep instruction for a group. Rows go by their numbers: those of the grid from 0, with ghosts
 * on both sides, and spare ones beyond the ghosts. */
typedef struct {
  const slot_group *group;
  const real *weight;
  const int *rows; /* the row and the spare of each save, then the sources */
  int row, count, save_count;
  bool trailing;
} script_line;

typedef struct {
  script_line *lines;
  int *first_of_block; /* of those that run before each block collides, after the last, and the end
                        */
} sweep_script;

typedef struct {
  const step_plan *plan;
  int axis, blocks;
  int64_t slot_stride;
  const lane_op *x_shifts; /* NULL unless the pass streams along x */
  int most_along_x, most_in_group;
  const sweep_program *programs[2]; /* leading and trailing, by shift; the second may be NULL */
} script_recipe;

static inline int group_slots(const script_recipe *r, slot_group *groups) {
  const axis_plan *axis = &r->plan->axis[r->axis];
  int count = 0;
  for (int slot = 0; slot < r->plan->populations; slot++) {
    const int shift = axis->shift_of[slot],
              x_shift = r->x_shifts ? r->plan->axis[0].shift_of[slot] : 0;
    const bool along_x = x_shift != 0;
    if (shift == 0 && !along_x) continue;
    slot_group *group = groups;
    while (
        group < groups + count &&
        (group->shift != shift || group->along_x != along_x ||
         group->slots == (along_x ? min_int(r->most_along_x, r->most_in_group) : r->most_in_group)))
      group++;
    if (group == groups + count)
      groups[count++] =
          (slot_group){.shift = shift, .width = axis->shifts[shift].width, .along_x = along_x};
    group->x_shift[group->slots] = along_x ? &r->x_shifts[x_shift] : NULL;
    group->offset[group->slots++] = slot * r->slot_stride;
  }
  return count;
}

typedef struct {
  const script_recipe *recipe;
  script_line *line;
  int *rows;
  real *weights;
} script_writer;

static inline int row_number(const axis_plan *axis, row_place place, bool trailing) {
  return place.spare ? axis->grid.nodes + axis->ghosts + 2 * place.index + trailing : place.index;
}

/* A uniform axis has the same weights in every cell; `previous` lets them stand once. */
static inline const real *write_weights(script_writer *w, const double *weight, int count,
                                        const real **previous) {
  for (int i = 0; i < count; i++)
    w->weights[i] = (real)weight[i];
  if (*previous && *previous + count <= w->weights &&
      memcmp((const char *)*previous, (const char *)w->weights, (size_t)count * sizeof(real)) == 0)
    return *previous;
  *previous = w->weights;
  w->weights += count;
  return *previous;
}

static inline void write_block(script_writer *w, const slot_group *group, int block, bool trailing,
                               const real **previous) {
  const axis_plan *axis = &w->recipe->plan->axis[w->recipe->axis];
  const sweep_program *program = &w->recipe->programs[trailing][group->shift];
  for (int n = program->first_of_block[block]; n < program->first_of_block[block + 1]; n++) {
    const sweep_instruction *i = &program->instructions[n];
    const double *weight = axis->shifts[group->shift].weight + (int64_t)i->row * group->width;
    *w->line++ =
        (script_line){group,    write_weights(w, weight, i->count * group->width, previous),
                      w->rows,  i->row,
                      i->count, i->save_count,
                      trailing};
    for (const row_save *save = i->saves; save < i->saves + i->save_count; save++) {
      *w->rows++ = save->row;
      *w->rows++ = row_number(axis, (row_place){save->spare, true}, trailing);
    }
    for (int k = 0; k < (group->width == 1 ? i->count : group->width); k++)
      *w->rows++ = row_number(axis, i->sources[k], trailing);
  }
}

static inline icosa_status script_create(const script_recipe *r, arena *memory,
                                         sweep_script *script, icosa_error *error) {
  const grid_axis *grid = &r->plan->axis[r->axis].grid;
  slot_group *groups = ARENA_NEW(memory, slot_group, r->plan->populations);
  if (!groups) return OUT_OF_MEMORY(error);
  const int group_count = group_slots(r, groups), orders = r->programs[true] ? 2 : 1;
  int64_t lines = 0, rows = 0, weights = 0;
  for (const slot_group *group = groups; group < groups + group_count; group++)
    for (int trailing = 0; trailing < orders; trailing++) {
      const int64_t count = r->programs[trailing][group->shift].first_of_block[r->blocks];
      lines += count;
      rows += count * group->width + 3 * (int64_t)grid->nodes;
      weights += (int64_t)grid->nodes * group->width;
    }
  script_writer w = {r, ARENA_NEW(memory, script_line, lines), ARENA_NEW(memory, int, rows),
                     ARENA_NEW(memory, real, weights)};
  *script = (sweep_script){w.line, ARENA_NEW(memory, int, r->blocks + 2)};
  if (!w.line || !w.rows || !w.weights || !script->first_of_block) return OUT_OF_MEMORY(error);
  const real *previous[MAX_SLOTS] = {0};
  for (int block = 0; block <= r->blocks; block++) {
    for (const slot_group *group = groups; group < groups + group_count; group++) {
      if (block > 0 && orders == 2)
        write_block(&w, group, block - 1, true, &previous[group->shift]);
      if (block < r->blocks) write_block(&w, group, block, false, &previous[group->shift]);
    }
    script->first_of_block[block + 1] = (int)(w.line - script->lines);
  }
  return ICOSA_OK;
}

#endif
