#include "backend/cpu/row_schedule.h"

#include "base/numbers.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const axis_plan *axis;
  const banded *op;
  schedule_kind kind;
  int *last_reader; /* of each row's old value, among the lines */
  int *saved_in;    /* each row's spare, or 0 */
  int *held_until;  /* the last line that reads each spare */
  int spares, last_taken;
} writer;

static int source_row(const writer *w, const schedule_line *line, int k) {
  const int row = w->op->start[line->row] + k;
  return w->axis->grid.wraps ? modulo(row, w->op->rows) : row;
}

static bool is_inner(const writer *w, int row) { return row >= 0 && row < w->op->rows; }

static int in_order(const void *a, const void *b) {
  const schedule_line *x = a, *y = b;
  return x->block != y->block     ? x->block - y->block
         : x->arrays != y->arrays ? (int)(x->arrays - y->arrays)
                                  : x->turn - y->turn;
}

/* Lists the lines and returns their number. A single block runs in the direction that needs the
 * fewest spare rows. */
static int list_lines(const writer *w, const array_list *arrays, int block_rows,
                      schedule_line *lines) {
  const banded *op = w->op;
  int count = 0;
  for (schedule_line line = {.arrays = arrays, .width = op->width};
       (line.row += line.count) < op->rows;) {
    const int most = min_int(w->axis->grid.cell.stride, op->rows - line.row),
              *start = op->start + line.row;
    for (line.count = 1; line.count < most && start[line.count] == start[0];)
      line.count++;
    int highest = line.row + line.count - 1;
    bool seam = false;
    for (int i = 0; i < line.count * op->width; i++) {
      const int source = source_row(w, &line, i % op->width);
      highest = max_int(highest, min_int(source, op->rows - 1));
      /* A line with only zero weights on ghosts may need rows that go early. */
      seam |= !is_inner(w, source) && op->weight[(int64_t)line.row * op->width + i] != 0;
    }
    line.block = w->kind == TRAILING ? highest / block_rows + 1 : line.row / block_rows;
    line.turn = block_rows >= op->rows && op->lowest < 0 ? -line.row : line.row;
    if (w->kind == LEADING || seam == (w->kind == SEAMS)) lines[count++] = line;
  }
  qsort(lines, (size_t)count, sizeof *lines, in_order);
  return count;
}

/* Spare rows come free in about the order in which they were taken, and a line reads before it
 * saves. The leading and the trailing schedule run side by side, so each takes every other spare
 * row. */
static int take_spare(writer *w, int now, int until) {
  int tried = 0;
  while (tried < w->spares && w->held_until[w->last_taken = (w->last_taken + 1) % w->spares] > now)
    tried++;
  if (tried == w->spares) w->last_taken = w->spares++;
  w->held_until[w->last_taken] = until;
  return w->op->rows + w->axis->ghosts + 2 * w->last_taken + (w->kind == TRAILING);
}

/* Gives one operator's lines their rows and weights. False if there is no memory. */
static bool write_lines(writer *w, const step_plan *plan, schedule_line *lines, int count,
                        arena *memory) {
  const int64_t width = w->op->width, size = (int64_t)plan_value_size(plan);
  int64_t all_rows = 0;
  for (int i = 0; i < count; all_rows += lines[i++].count)
    for (int k = 0; k < width; k++)
      if (is_inner(w, source_row(w, lines + i, k))) w->last_reader[source_row(w, lines + i, k)] = i;
  int *rows = ARENA_NEW(memory, int, all_rows + width * count);
  char *weights = arena_alloc(memory, (size_t)(all_rows * width), (size_t)size);
  for (int i = 0; i < count && rows && weights; i++) {
    schedule_line *line = lines + i;
    for (int k = 0; k < width; k++) {
      const int row = source_row(w, line, k);
      rows[line->count + k] = is_inner(w, row) && w->saved_in[row] ? w->saved_in[row] : row;
    }
    for (int r = 0, row = line->row; r < line->count; r++, row++) {
      if (w->last_reader[row] > i)
        rows[r] = w->saved_in[row] = take_spare(w, i, w->last_reader[row]);
      for (int k = 0; k < width; k++)
        plan_put(plan, weights, k * line->count + r, w->op->weight[row * width + k]);
    }
    line->rows = rows, rows += line->count + width;
    /* A uniform axis repeats its weights. Sharing them leaves more of the caches to the rows. */
    const size_t bytes = (size_t)(line->count * width * size);
    const bool repeats =
        i > 0 && line[-1].count == line->count && !memcmp(line[-1].weight, weights, bytes);
    line->weight = repeats ? line[-1].weight : weights, weights += repeats ? 0 : bytes;
  }
  return rows && weights;
}

const schedule_line *schedule_create(const step_plan *plan, int axis, const array_list *lists,
                                     schedule_kind kind, int block_rows, arena *memory,
                                     int *spare_rows) {
  const size_t rows = (size_t)plan->axis[axis].grid.nodes;
  size_t count = 0, list_count = 0;
  while (lists[list_count].count)
    list_count++;
  arena scratch = {0};
  schedule_line *listed = ARENA_NEW(&scratch, schedule_line, rows * list_count);
  int *notes = ARENA_NEW(&scratch, int, 3 * rows);
  bool made = listed && notes;
  for (const array_list *list = lists; list->count && made; list++) {
    memset(notes, 0, 3 * rows * sizeof *notes);
    writer w = {plan->axis + axis, list->op, kind, notes, notes + rows, notes + 2 * rows, 0, 0};
    const int added = list_lines(&w, list, block_rows, listed + count);
    made = write_lines(&w, plan, listed + count, added, memory);
    count += (size_t)added, *spare_rows = max_int(*spare_rows, 2 * w.spares);
  }
  schedule_line *lines = made ? ARENA_NEW(memory, schedule_line, count + LINES_AHEAD) : NULL;
  if (lines) qsort(listed, count, sizeof *lines, in_order);
  for (size_t i = 0; lines && i < count + LINES_AHEAD; i++)
    lines[i] = i < count ? listed[i] : (schedule_line){lists, .block = INT_MAX};
  arena_free(&scratch);
  return lines;
}
