/* Streams a sheet, which is the part of the grid that one thread takes through a pass. It is all
 * rows along the swept axis, or one row if no axis is swept. If x is not streamed, they may be
 * strips of rows. */
#pragma once

#include "backend/cpu/tables.h"

typedef struct {
  const cpu_solver *solver;
  const cpu_pass *pass;
  const axis_plan *x;
  int corner[3], columns, length; /* `length` is in rows */
  int x_from, x_to;               /* the columns that an operator along x reads */
  row_set rows, buffers;          /* `buffers` hold rows on their way to that operator */
  real **row;                     /* by a schedule's row numbers */
  int ahead;                      /* how many rows early they are prefetched */
  real *next_sheet;               /* its first row */
} sheet;

static sheet sheet_at(const cpu_solver *self, const cpu_pass *pass, int x, int y, int z,
                      int columns) {
  const struct cpu_tables *tables = self->tables;
  const axis_plan *axes = self->store.head.plan->axis;
  const int a = pass->swept, length = a ? axes[a].grid.nodes : 1, ghosts = a ? axes[a].ghosts : 0;
  const workspace *work = own_workspace(self);
  sheet s = {self, pass, axes, {x, y, z}, columns, length, .row = work->row + ghosts};
  s.x_from = -round_up(axes->ghosts, LANES),
  s.x_to = round_up(axes->grid.nodes + axes->ghosts, LANES);
  s.rows = (row_set){store_at(self, x, y, z), self->store.stride[a]};
  for (int row = -ghosts; row < length + ghosts; row++)
    s.row[row] = s.rows.first + row * s.rows.stride;
  for (int i = 0; a && i < tables->spare_rows; i++)
    s.row[length + ghosts + i] = work->spare + self->store.margin + x + i * self->store.stride[1];
  s.buffers = (row_set){work->buffers + tables->row_margin, tables->row_pitch};
  s.ahead = !a || self->by_planes ? 1 : axes[a].grid.cell.stride + pass->streams * tables->reach[a];
  s.next_sheet = x + columns < tables->row_length ? s.rows.first + columns
                                                  : store_at(self, 0, y + (a != 1), z + (a == 1));
  return s;
}

/* What to prefetch while working on this row. It may lie beyond the grid. */
INLINE real *upcoming_row(const sheet *s, int row) {
  row += s->ahead;
  return row < s->length ? s->rows.first + row * s->rows.stride
                         : s->next_sheet + (row - s->length) * s->rows.stride;
}

/* Streams `count` buffers along x into an array's rows. */
INLINE void stream_buffers(const sheet *s, int array, real *buffer, int count, real *first_row) {
  const lane_op *op = &s->solver->tables->x_shifts[s->x->shift_of[array]];
  for (int r = 0; r < count && s->x->grid.wraps; r++)
    wrap_row(op, buffer + r * s->buffers.stride, s->x->grid.nodes);
  apply_along(op, (row_set){buffer, s->buffers.stride},
              (row_set){first_row + array * s->solver->store.array_stride, s->rows.stride}, count);
}

/* Streams the arrays that are in no schedule. */
static void stream_along_x(const sheet *s, int first, int count, bool prefetches) {
  const step_plan *plan = s->solver->store.head.plan;
  real *rows = s->row[first];
  const int64_t to_upcoming = prefetches ? upcoming_row(s, first) - rows : 0;
  for (int array = 0; array < plan->populations; array++) {
    if (!s->x->shift_of[array] || (s->pass->swept && plan->axis[1].shift_of[array])) continue;
    for (int r = 0; r < count; r++) {
      const real *row = rows + r * s->rows.stride + array * s->solver->store.array_stride;
      real *buffer = s->buffers.first + r * s->buffers.stride;
      copy_values(buffer + s->x_from, row + s->x_from, s->x_to - s->x_from);
      if (prefetches) prefetch_values(row + s->x_from + to_upcoming, s->x_to - s->x_from);
    }
    stream_buffers(s, array, s->buffers.first, count, rows);
  }
}

/* Streams a line's rows across, and along x too if the pass does. */
INLINE void run_line(const sheet *s, const schedule_line *line, row_product *job) {
  const array_list *list = line->arrays;
  const int64_t *buffer_offset = s->solver->tables->buffer_offset;
  const int only_across = streams_x(s->pass) ? list->only_across : list->count;
  const row_set rows = {s->row[line->row], s->rows.stride};
  job->line = line;
  for (int done = 0; done < list->count; done += (int)job->arrays) {
    const bool along_x = done >= only_across;
    job->arrays = along_x ? min_int(MAX_ALONG_X, list->count - done) : only_across;
    job->from = along_x ? s->x_from : 0, job->to = along_x ? s->x_to : s->columns;
    job->offset = list->offset + done, job->out_offset = along_x ? buffer_offset : job->offset;
    job->out = along_x ? s->buffers : rows;
    const int end = done + (int)job->arrays;
    const schedule_line *next =
        end == list->count && line[1].width >= line->width ? line + 1 : line;
    job->next = (source_rows){next->rows + next->count, next->arrays->offset[end % list->count]};
    apply_across(job);
    for (int i = 0; i < job->arrays && along_x; i++)
      stream_buffers(s, list->array[done + i], s->buffers.first + buffer_offset[i], line->count,
                     rows.first);
  }
}

/* Runs the lines that come before a block collides, and returns the next line. To keep the memory
 * busy all the time, it does a part of the collision's prefetching. */
static const schedule_line *run_schedule(const sheet *s, schedule_kind kind, int block,
                                         const schedule_line *line) {
  const cpu_solver *self = s->solver;
  const int rows = self->store.head.plan->axis[s->pass->swept].grid.cell.stride;
  row_product job = {
      .row = s->row,
      .upcoming = {upcoming_row(s, block * rows + (kind == TRAILING) * rows / 2), s->rows.stride},
      .prefetched = self->by_planes || !s->pass->collides ? rows : 1};
  for (; line->block == block; line++) {
    const schedule_line *later = line + LINES_AHEAD;
    if (self->by_planes)
      job.upcoming.first =
          s->row[later->row] + (later->arrays->offset[0] - line->arrays->offset[0]);
    /* The rows have pushed the schedule out of the caches since the last sheet. */
    __builtin_prefetch(later->rows), prefetch_values(later->weight, later->width * rows + PER_LINE);
    run_line(s, line, &job);
  }
  return line;
}
