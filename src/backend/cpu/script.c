#include "backend/cpu/script.h"

#include "base/numbers.h"

#include <limits.h>
#include <stdlib.h>

typedef struct {
  const axis_plan *axis;
  const banded *op;
  bool trailing;
  int *last_reader; /* of each row's old value, among the lines */
  int *saved_in;    /* each row's spare, or 0 */
  int *held_until;  /* the last line that reads each spare */
  int spares, last_taken;
} writer;

static int source_row(const writer *w, const script_line *line, int k) {
  const int row = w->op->start[line->row] + k;
  return w->axis->grid.wraps ? modulo(row, w->op->rows) : row;
}

static bool is_inner(const writer *w, int row) { return row >= 0 && row < w->op->rows; }

static int by_block_then_row(const void *a, const void *b) {
  const script_line *x = a, *y = b;
  return x->block != y->block ? x->block - y->block : x->row - y->row;
}

static int by_falling_row(const void *a, const void *b) { return by_block_then_row(b, a); }

/* Zero weights don't count: a line that has only those on ghosts may need rows that go early. */
static bool reads_ghosts(const writer *w, const script_line *line) {
  const int width = w->op->width;
  for (int i = 0; i < line->count * width; i++)
    if (w->op->weight[(int64_t)line->row * width + i] != 0 &&
        !is_inner(w, source_row(w, line, i % width)))
      return true;
  return false;
}

static int block_of(const writer *w, const script_line *line, int block_rows) {
  int row = w->trailing ? line->row + line->count - 1 : line->row;
  for (int k = 0; k < w->op->width && w->trailing; k++)
    row = max_int(row, min_int(source_row(w, line, k), w->op->rows - 1));
  return row / block_rows + w->trailing;
}

/* Returns their number. A single block runs in the direction that needs the fewest spare rows. */
static int list_lines(const writer *w, script_kind kind, int block_rows, script_line *lines) {
  const banded *op = w->op;
  int count = 0;
  for (int row = 0; row < op->rows;) {
    script_line line = {.row = row};
    while (row < op->rows && line.count < w->axis->grid.cell.stride &&
           op->start[row] == op->start[line.row])
      row++, line.count++;
    line.block = block_of(w, &line, block_rows);
    if (kind == LEADING || reads_ghosts(w, &line) == (kind == SEAMS)) lines[count++] = line;
  }
  qsort(lines, (size_t)count, sizeof *lines,
        block_rows >= op->rows && op->lowest < 0 ? by_falling_row : by_block_then_row);
  return count;
}

/* Spares come free in about the order in which they were taken. Leading and trailing scripts run
 * side by side, so each takes every other one. */
static int take_spare(writer *w, int now, int until) {
  int tried = 0;
  while (tried < w->spares && w->held_until[w->last_taken = (w->last_taken + 1) % w->spares] >= now)
    tried++;
  if (tried == w->spares) w->last_taken = w->spares++;
  w->held_until[w->last_taken] = until;
  return w->op->rows + w->axis->ghosts + 2 * w->last_taken + w->trailing;
}

static void number_rows(writer *w, const script_line *line, int index, int *rows) {
  for (int k = 0; k < w->op->width; k++) {
    const int row = source_row(w, line, k);
    rows[line->count + k] = is_inner(w, row) && w->saved_in[row] ? w->saved_in[row] : row;
  }
  for (int row = line->row; row < line->row + line->count; row++)
    if (w->last_reader[row] > index)
      rows[row - line->row] = w->saved_in[row] = take_spare(w, index, w->last_reader[row]);
}

static const script_line *write_script(writer *w, const step_plan *plan, const script_line *listed,
                                       int count, arena *memory) {
  const int64_t width = w->op->width, size = (int64_t)plan_value_size(plan);
  int64_t rows = 0;
  for (int i = 0; i < count; rows += listed[i++].count)
    for (int k = 0; k < width; k++)
      if (is_inner(w, source_row(w, listed + i, k)))
        w->last_reader[source_row(w, listed + i, k)] = i;
  script_line *lines = ARENA_NEW(memory, script_line, count + 1);
  int *numbers = ARENA_NEW(memory, int, count *width + rows);
  char *weights = ARENA_NEW(memory, char, rows *width *size);
  if (!lines || !numbers || !weights) return NULL;
  for (int i = 0; i < count; i++) {
    const script_line line = lines[i] =
        (script_line){listed[i].row, listed[i].count, listed[i].block, numbers, weights};
    number_rows(w, &line, i, numbers);
    for (int n = 0; n < line.count * width; n++)
      plan_put(plan, weights, n,
               w->op->weight[(line.row + n % line.count) * width + n / line.count]);
    numbers += line.count + width, weights += line.count * width * size;
  }
  lines[count] = (script_line){0, 0, INT_MAX, numbers, weights};
  return lines;
}

const script_line *script_create(const step_plan *plan, int axis, int shift, script_kind kind,
                                 int block_rows, arena *memory, int *spare_rows) {
  const banded *op = &plan->axis[axis].shifts[shift];
  arena scratch = {0};
  writer w = {&plan->axis[axis],
              op,
              kind == TRAILING,
              .last_reader = ARENA_NEW(&scratch, int, op->rows),
              .saved_in = ARENA_NEW(&scratch, int, op->rows),
              .held_until = ARENA_NEW(&scratch, int, op->rows)};
  script_line *listed = ARENA_NEW(&scratch, script_line, op->rows);
  const script_line *lines = NULL;
  if (w.last_reader && w.saved_in && w.held_until && listed)
    lines =
        write_script(&w, plan, listed,
                     list_lines(&w, kind, kind == SEAMS ? op->rows : block_rows, listed), memory);
  *spare_rows = max_int(*spare_rows, 2 * w.spares);
  arena_free(&scratch);
  return lines;
}
