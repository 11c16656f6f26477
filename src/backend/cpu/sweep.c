#include "backend/cpu/sweep.h"

#include "base/error.h"
#include "base/numbers.h"

#include <stdlib.h>

typedef struct {
  int block, row, count;
} row_run;

typedef struct {
  const grid_axis *axis;
  const banded *op;
  sweep_role role;
  bool whole;
  row_run *runs;
  int run_count;
  int *last_reader; /* of each row's old value, among the runs */
  int *saved_in;    /* each row's spare, or -1 */
  /* Lists of spares, linked by `next_spare`: the free ones, and those that each run sets free. */
  int free_spares, *freed_by, *next_spare;
} compiler;

static int source_count(const compiler *c, const row_run *run) {
  return c->op->width == 1 ? run->count : c->op->width;
}

static int source_row(const compiler *c, const row_run *run, int k) {
  const int row = c->op->width == 1 ? c->op->start[run->row + k] : c->op->start[run->row] + k;
  return c->axis->wraps ? modulo(row, c->axis->nodes) : row;
}

static bool is_inner(const compiler *c, int row) { return row >= 0 && row < c->axis->nodes; }

static int by_block_then_row(const void *a, const void *b) {
  const row_run *x = a, *y = b;
  return x->block != y->block ? x->block - y->block : x->row - y->row;
}

static int by_falling_row(const void *a, const void *b) {
  return ((const row_run *)b)->row - ((const row_run *)a)->row;
}

/* Zero weights don't count: a run that has only those on ghosts may need rows that go early. */
static bool reads_ghosts(const compiler *c, const row_run *run) {
  const int width = c->op->width;
  for (int i = 0; i < run->count * width; i++)
    if (c->op->weight[(int64_t)run->row * width + i] != 0 &&
        !is_inner(c, source_row(c, run, width == 1 ? i : i % width)))
      return true;
  return false;
}

static int block_of_run(const compiler *c, const row_run *run) {
  if (c->whole) return 0;
  int row = run->row;
  if (c->role == SWEEP_TRAILING) row += run->count - 1;
  for (int k = 0; k < source_count(c, run) && c->role == SWEEP_TRAILING; k++)
    row = max_int(row, min_int(source_row(c, run, k), c->axis->nodes - 1));
  return row / sweep_block_rows(c->axis);
}

static void order_runs(compiler *c) {
  for (int row = 0; row < c->op->rows;) {
    row_run run = {.row = row};
    while (row < c->op->rows && run.count < sweep_block_rows(c->axis) &&
           (c->op->width == 1 || c->op->start[row] == c->op->start[run.row]))
      row++, run.count++;
    run.block = block_of_run(c, &run);
    if (c->role == SWEEP_LEADING || reads_ghosts(c, &run) == (c->role == SWEEP_SEAMS))
      c->runs[c->run_count++] = run;
  }
  const bool falling = c->whole && c->op->lowest < 0;
  qsort(c->runs, (size_t)c->run_count, sizeof *c->runs,
        falling ? by_falling_row : by_block_then_row);
  for (int row = 0; row < c->op->rows; row++)
    c->saved_in[row] = c->freed_by[row] = -1;
  for (int i = 0; i < c->run_count; i++)
    for (int k = 0; k < source_count(c, &c->runs[i]); k++)
      if (is_inner(c, source_row(c, &c->runs[i], k)))
        c->last_reader[source_row(c, &c->runs[i], k)] = i;
}

/* The free spare that was used last, as it is likeliest in cache. */
static int take_spare(compiler *c, int until, int *spares) {
  const int spare = c->free_spares >= 0 ? c->free_spares : (*spares)++;
  if (c->free_spares >= 0) c->free_spares = c->next_spare[spare];
  c->next_spare[spare] = c->freed_by[until];
  return c->freed_by[until] = spare;
}

static void release_spares(compiler *c, int run) {
  for (int spare = c->freed_by[run], next; spare >= 0; spare = next) {
    next = c->next_spare[spare];
    c->next_spare[spare] = c->free_spares;
    c->free_spares = spare;
  }
}

static void emit(compiler *c, row_place *places, row_save *saves, sweep_program *program) {
  for (int i = 0; i < c->run_count; i++) {
    const row_run *run = &c->runs[i];
    sweep_instruction *instruction = &program->instructions[i];
    *instruction = (sweep_instruction){run->row, run->count, 0, places, saves};
    for (int k = 0; k < source_count(c, run); k++) {
      const int row = source_row(c, run, k);
      *places++ = is_inner(c, row) && c->saved_in[row] >= 0 ? (row_place){c->saved_in[row], true}
                                                            : (row_place){row, false};
    }
    for (int row = run->row; row < run->row + run->count; row++) {
      if (c->last_reader[row] <= i) continue;
      c->saved_in[row] = take_spare(c, c->last_reader[row], &program->spare_rows);
      *saves++ = (row_save){row, c->saved_in[row]};
      instruction->save_count++;
    }
    release_spares(c, i);
    program->first_of_block[run->block + 1]++;
  }
  for (int b = 0; b < sweep_blocks(c->axis); b++)
    program->first_of_block[b + 1] += program->first_of_block[b];
}

static icosa_status compile(compiler *c, arena *memory, sweep_program *program,
                            icosa_error *error) {
  order_runs(c);
  *program = (sweep_program){.instructions = ARENA_NEW(memory, sweep_instruction, c->run_count),
                             .first_of_block = ARENA_NEW(memory, int, sweep_blocks(c->axis) + 1)};
  row_place *places =
      ARENA_NEW(memory, row_place, (int64_t)c->run_count * c->op->width + c->op->rows);
  row_save *saves = ARENA_NEW(memory, row_save, c->op->rows);
  if (!program->instructions || !program->first_of_block || !places || !saves)
    return OUT_OF_MEMORY(error);
  emit(c, places, saves, program);
  return ICOSA_OK;
}

icosa_status sweep_compile(const grid_axis *axis, const banded *op, sweep_role role, bool whole,
                           arena *memory, sweep_program *program, icosa_error *error) {
  arena scratch = {0};
  compiler c = {axis,
                op,
                role,
                whole || role == SWEEP_SEAMS,
                ARENA_NEW(&scratch, row_run, op->rows),
                0,
                ARENA_NEW(&scratch, int, op->rows),
                ARENA_NEW(&scratch, int, op->rows),
                -1,
                ARENA_NEW(&scratch, int, op->rows),
                ARENA_NEW(&scratch, int, op->rows)};
  const icosa_status status = c.runs && c.last_reader && c.saved_in && c.freed_by && c.next_spare
                                  ? compile(&c, memory, program, error)
                                  : OUT_OF_MEMORY(error);
  arena_free(&scratch);
  return status;
}
