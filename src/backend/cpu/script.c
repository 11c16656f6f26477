#include "backend/cpu/script.h"

#include "base/error.h"
#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

/* Writes the leading or the trailing lines of one operator. */
typedef struct {
  const script_recipe *recipe;
  const axis_plan *axis;
  const banded *op;
  bool trailing;
  sweep_script script;
  int *last_reader; /* of each row's old value, among the lines */
  int *saved_in;    /* each row's spare, or -1 */
  /* Lists of spares, linked by `next_spare`: the free ones, and those that each line sets free. */
  int free_spares, *freed_by, *next_spare;
} writer;

static int source_count(const writer *w, const script_line *line) {
  return w->op->width == 1 ? line->count : w->op->width;
}

static int source_row(const writer *w, const script_line *line, int k) {
  const int row = w->op->width == 1 ? w->op->start[line->row + k] : w->op->start[line->row] + k;
  return w->axis->grid.wraps ? modulo(row, w->op->rows) : row;
}

static bool is_inner(const writer *w, int row) { return row >= 0 && row < w->op->rows; }

static int by_block_then_row(const void *a, const void *b) {
  const script_line *x = a, *y = b;
  return x->block != y->block ? x->block - y->block : x->row - y->row;
}

static int by_falling_row(const void *a, const void *b) {
  return ((const script_line *)b)->row - ((const script_line *)a)->row;
}

/* Zero weights don't count: a line that has only those on ghosts may need rows that go early. */
static bool reads_ghosts(const writer *w, const script_line *line) {
  const int width = w->op->width;
  for (int i = 0; i < line->count * width; i++)
    if (w->op->weight[(int64_t)line->row * width + i] != 0 &&
        !is_inner(w, source_row(w, line, width == 1 ? i : i % width)))
      return true;
  return false;
}

static int block_of(const writer *w, const script_line *line) {
  int row = w->trailing ? line->row + line->count - 1 : line->row;
  for (int k = 0; k < source_count(w, line) && w->trailing; k++)
    row = max_int(row, min_int(source_row(w, line, k), w->op->rows - 1));
  return row / w->recipe->block_rows + w->trailing;
}

/* A single block runs in the direction that needs the fewest spare rows. */
static void order_lines(writer *w) {
  const banded *op = w->op;
  script_line *lines = w->script.lines;
  for (int row = 0; row < op->rows;) {
    script_line line = {.row = row, .trailing = w->trailing};
    while (row < op->rows && line.count < w->axis->grid.cell.stride &&
           (op->width == 1 || op->start[row] == op->start[line.row]))
      row++, line.count++;
    line.block = block_of(w, &line);
    if (w->recipe->seams ? reads_ghosts(w, &line) : !w->trailing || !reads_ghosts(w, &line))
      *w->script.end++ = line;
  }
  const bool falling = w->recipe->block_rows >= op->rows && op->lowest < 0;
  qsort(lines, (size_t)(w->script.end - lines), sizeof *lines,
        falling ? by_falling_row : by_block_then_row);
  for (int row = 0; row < op->rows; row++)
    w->saved_in[row] = w->freed_by[row] = -1;
  for (int i = 0; lines + i < w->script.end; i++)
    for (int k = 0; k < source_count(w, lines + i); k++)
      if (is_inner(w, source_row(w, lines + i, k))) w->last_reader[source_row(w, lines + i, k)] = i;
}

/* The free spare that was used last, as it is likeliest in cache. */
static int take_spare(writer *w, int until) {
  const int spare = w->free_spares >= 0 ? w->free_spares : w->script.spare_rows++;
  if (w->free_spares >= 0) w->free_spares = w->next_spare[spare];
  w->next_spare[spare] = w->freed_by[until];
  return w->freed_by[until] = spare;
}

/* Leading and trailing lines take every other spare row. Returns the end of the line's `rows`. */
static int *number_rows(writer *w, int index, int *rows) {
  script_line *line = w->script.lines + index;
  const int first_spare = w->op->rows + w->axis->ghosts + w->trailing;
  line->rows = rows;
  for (int row = line->row; row < line->row + line->count; row++)
    if (w->last_reader[row] > index) {
      w->saved_in[row] = take_spare(w, w->last_reader[row]);
      *rows++ = row, *rows++ = first_spare + 2 * w->saved_in[row];
      line->save_count++;
    }
  for (int k = 0; k < source_count(w, line); k++) {
    const int row = source_row(w, line, k);
    const bool own = row >= line->row && row < line->row + line->count;
    *rows++ = is_inner(w, row) && !own && w->saved_in[row] >= 0 ? first_spare + 2 * w->saved_in[row]
                                                                : row;
  }
  for (int spare = w->freed_by[index], next; spare >= 0; spare = next)
    next = w->next_spare[spare], w->next_spare[spare] = w->free_spares, w->free_spares = spare;
  return rows;
}

/* A uniform axis has the same weights in every cell, and they stand once to stay in cache. */
static void copy_weights(const writer *w, char *weights) {
  const size_t size = plan_value_size(w->recipe->plan);
  for (script_line *line = w->script.lines; line < w->script.end; line++) {
    const int count = line->count * w->op->width;
    for (int i = 0; i < count; i++)
      plan_put(w->recipe->plan, weights, i, w->op->weight[(int64_t)line->row * w->op->width + i]);
    line->weight = weights;
    for (const script_line *other = line - 1; other >= line - 2 && other >= w->script.lines;
         other--)
      if (other->count == line->count && !memcmp(other->weight, weights, (size_t)count * size))
        line->weight = other->weight;
    if (line->weight == weights) weights += (size_t)count * size;
  }
}

static icosa_status write_lines(writer *w, arena *scratch, arena *memory, icosa_error *error) {
  const int64_t rows = w->op->rows, width = w->op->width;
  w->script.lines = w->script.end = ARENA_NEW(scratch, script_line, rows);
  w->last_reader = ARENA_NEW(scratch, int, 4 * rows);
  if (!w->script.lines || !w->last_reader) return OUT_OF_MEMORY(error);
  w->saved_in = w->last_reader + rows, w->freed_by = w->saved_in + rows;
  w->next_spare = w->freed_by + rows, w->free_spares = -1;
  order_lines(w);
  int *numbers = ARENA_NEW(memory, int, (w->script.end - w->script.lines) * width + 3 * rows);
  char *weights = arena_alloc(memory, (size_t)(rows * width), plan_value_size(w->recipe->plan));
  if (!numbers || !weights) return OUT_OF_MEMORY(error);
  for (int i = 0; w->script.lines + i < w->script.end; i++)
    numbers = number_rows(w, i, numbers);
  copy_weights(w, weights);
  return ICOSA_OK;
}

static int group_slots(const script_recipe *r, slot_group *groups) {
  const axis_plan *axis = &r->plan->axis[r->axis];
  int count = 0;
  for (int slot = 0; slot < r->plan->populations; slot++) {
    const int shift = axis->shift_of[slot],
              x_shift = r->most_along_x ? r->plan->axis[0].shift_of[slot] : 0;
    const bool along_x = x_shift != 0;
    const int most = along_x ? min_int(r->most_along_x, r->most_in_group) : r->most_in_group;
    if (shift == 0 && !along_x) continue;
    slot_group *group = groups;
    while (group < groups + count &&
           (group->shift != shift || group->along_x != along_x || group->slots == most))
      group++;
    if (group == groups + count)
      groups[count++] =
          (slot_group){.shift = shift, .width = axis->shifts[shift].width, .along_x = along_x};
    group->x_shift[group->slots] = x_shift;
    group->offset[group->slots++] = slot * r->slot_stride;
  }
  return count;
}

/* Each group has a part of its operator's trailing lines, and one of the leading ones. */
static icosa_status merge_lines(const script_recipe *r, arena *scratch, arena *memory,
                                sweep_script *script, icosa_error *error) {
  const axis_plan *axis = &r->plan->axis[r->axis];
  slot_group *groups = ARENA_NEW(memory, slot_group, r->plan->populations);
  writer *writers = ARENA_NEW(scratch, writer, 2 * axis->shift_count);
  sweep_script *parts = ARENA_NEW(scratch, sweep_script, 2 * r->plan->populations);
  if (!groups || !writers || !parts) return OUT_OF_MEMORY(error);
  const int count = 2 * group_slots(r, groups);
  int64_t lines = 0;
  for (int i = 0; i < count; i++) {
    const int shift = groups[i / 2].shift, trailing = i % 2 == 0;
    if (trailing && (r->seams || !axis->grid.periodic)) continue;
    writer *w = &writers[2 * shift + trailing];
    if (!w->op) {
      *w = (writer){.recipe = r, .axis = axis, .op = &axis->shifts[shift], .trailing = trailing};
      TRY(write_lines(w, scratch, memory, error));
    }
    parts[i] = w->script, lines += w->script.end - w->script.lines;
    script->spare_rows = max_int(script->spare_rows, 2 * w->script.spare_rows);
  }
  script->lines = script->end = ARENA_NEW(memory, script_line, lines);
  if (!script->lines) return OUT_OF_MEMORY(error);
  for (int block = 0; script->end < script->lines + lines; block++)
    for (int i = 0; i < count; i++)
      while (parts[i].lines != parts[i].end && parts[i].lines->block == block)
        *script->end = *parts[i].lines++, script->end++->group = &groups[i / 2];
  return ICOSA_OK;
}

icosa_status script_create(const script_recipe *recipe, arena *memory, sweep_script *script,
                           icosa_error *error) {
  arena scratch = {0};
  const icosa_status status = merge_lines(recipe, &scratch, memory, script, error);
  arena_free(&scratch);
  return status;
}
