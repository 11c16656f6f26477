/* The vector kernel of the time step: one cpu_pass over all planes, strips or rows. */
#ifndef BACKEND_CPU_PASS_H
#define BACKEND_CPU_PASS_H

#include "backend/cpu/tables.h"
#include "kernels/collide.h"

/* The part of the grid that one thread takes through a pass: `columns` nodes from `corner` along x,
 * and all along the swept axis. */
typedef struct {
  const cpu_solver *solver;
  const cpu_pass *pass;
  int corner[3], columns;
  row_set lines;
  const workspace *work;
} sheet;

/* Planning one vector ahead hides the long chain from the sums through the divisions. */
INLINE void collide_pipelined(const model *m, node n, sponge_place sponge, int columns,
                              const bool regularized, const fluid_kind kind) {
  relaxation now = {0}, next = now;
  for (int x = -LANES; x < columns; x += LANES, now = next) {
    if (x + LANES < columns)
      next = plan_relaxation(m, (node){n.first + x + LANES, n.stride, n.upcoming + x + LANES},
                             regularized, kind);
    if (x < 0) continue;
    relax(m, (node){n.first + x, n.stride, n.upcoming + x}, &now, &sponge, regularized, kind);
    if (sponge.entry[0]) sponge.entry[0] += LANES;
  }
}

INLINE void collide_vectors(const model *m, node n, sponge_place sponge, int columns,
                            const fluid_kind kind) {
  WITH_COLLISION(m, kind, collide_pipelined, n, sponge, columns);
}

static void collide_row(const cpu_solver *self, node n, const int first_node[3], int columns) {
  const step_plan *plan = self->store.head.plan;
  sponge_place sponge;
  for (int a = 0; a < 3; a++) {
    sponge.entry[a] = self->tables->sponge[a] ? self->tables->sponge[a] + first_node[a] : NULL;
    sponge.stride[a] = sponge_pitch(plan, a);
  }
  if (!n.upcoming) __builtin_unreachable(); /* takes the test out of the inner loops */
  WITH_FLUID_KIND(plan, collide_vectors, &self->tables->physics, n, sponge, columns);
}

/* Streams the sheet's `count` lines along x into `out`. */
static void stream_lines(const sheet *s, const lane_op *op, int count, row_set out) {
  const grid_axis *x = &s->solver->store.head.plan->axis[0].grid;
  for (int r = 0; r < count; r++) {
    real *line = s->lines.first + r * s->lines.stride;
    if (op->run_count)
      move_within(op, line, out.first + r * out.stride, x->nodes);
    else if (x->wraps)
      wrap_row(op, line, x->nodes);
  }
  apply_within(op, s->lines, out, count);
}

/* The rows that a sweep by planes writes a little after instruction `now`, in this slot or the
 * next. */
static const real *upcoming_rows(const sheet *s, int slot, row_set rows,
                                 const sweep_instruction *now, const sweep_instruction *end) {
  enum { AHEAD = 3 };
  if (end - now > AHEAD) return rows.first + now[AHEAD].row * rows.stride;
  const step_plan *plan = s->solver->store.head.plan;
  const int axis = s->pass->swept, within = AHEAD - (int)(end - now);
  const sweep_program *next = &s->solver->sweeps[axis][0][plan->axis[axis].shift_of[slot + 1]];
  if (slot + 1 == plan->populations || within >= next->first_of_block[1]) return NULL;
  return rows.first + s->solver->store.slot_stride + next->instructions[within].row * rows.stride;
}

/* Runs the part of one slot's sweep program that goes with `block`, and streams what it writes
 * along x as well if the pass does. */
static void stream_block(const sheet *s, int slot, int block, bool trailing) {
  const cpu_solver *self = s->solver;
  const struct cpu_tables *tables = self->tables;
  const step_plan *plan = self->store.head.plan;
  const int axis = s->pass->swept, shift = plan->axis[axis].shift_of[slot];
  const int x_shift = s->pass->along_x ? plan->axis[0].shift_of[slot] : 0;
  if (shift == 0 && x_shift == 0) return;

  const int ghosts = x_shift ? plan->axis[0].ghosts : 0,
            width = plan->axis[axis].shifts[shift].width;
  const int from = -round_up(ghosts, LANES),
            to = ghosts ? round_up(plan->axis[0].grid.nodes + ghosts, LANES) : s->columns;
  const row_set rows = {store_at(self, s->corner[0], s->corner[1], s->corner[2]) +
                            slot * self->store.slot_stride,
                        self->store.stride[axis]};
  const row_set spares = {
      s->work->spare + (self->by_planes ? 0 : 2 * slot + trailing) * (int64_t)tables->spare_pitch -
          from,
      (int64_t)2 * plan->slots * tables->spare_pitch};
  const sweep_program *program = &self->sweeps[axis][trailing][shift];
  const sweep_instruction *end = program->instructions + program->first_of_block[block + 1];
  for (const sweep_instruction *i = program->instructions + program->first_of_block[block]; i < end;
       i++) {
    for (const row_save *save = i->saves; save < i->saves + i->save_count; save++)
      copy_values(spares.first + save->spare * spares.stride + from,
                  rows.first + save->row * rows.stride + from, to - from);
    for (int k = 0; k < (width == 1 ? i->count : width); k++) {
      const row_set *home = i->sources[k].spare ? &spares : &rows;
      s->work->sources[k] = home->first + i->sources[k].index * home->stride;
    }
    const row_set out = {rows.first + i->row * rows.stride, rows.stride};
    const real *upcoming = self->by_planes ? upcoming_rows(s, slot, rows, i, end) : NULL;
    const row_product job = {s->work->sources,
                             tables->weights[axis][shift] + (int64_t)i->row * width,
                             x_shift ? s->lines : out,
                             from,
                             to,
                             upcoming,
                             rows.stride};
    apply_across(&job, i->count, width);
    if (x_shift) stream_lines(s, &tables->x_shifts[x_shift], i->count, out);
  }
}

static void sweep_sheet(const sheet *s) {
  const cpu_solver *self = s->solver;
  const step_plan *plan = self->store.head.plan;
  const int axis = s->pass->swept;
  const grid_axis *grid = &plan->axis[axis].grid;
  const int block_rows = self->by_planes ? grid->nodes : sweep_block_rows(grid);
  const int blocks = divide_up(grid->nodes, block_rows),
            ahead = self->by_planes ? 1 : 2 * block_rows - 1;
  const int64_t slot_stride = self->store.slot_stride, stride = self->store.stride[axis];
  real *origin = store_at(self, s->corner[0], s->corner[1], s->corner[2]);
  for (int b = 0; b <= blocks; b++) {
    for (int slot = 0; slot < plan->populations; slot++) {
      if (b > 0 && s->pass->streams_again && !self->by_planes) stream_block(s, slot, b - 1, true);
      if (b < blocks) stream_block(s, slot, b, false);
    }
    for (int row = b * block_rows;
         row < min_int(grid->nodes, (b + 1) * block_rows) && s->pass->collides; row++) {
      int first_node[3] = {s->corner[0], s->corner[1], s->corner[2]};
      first_node[axis] = row;
      const int upcoming = min_int(row + ahead, grid->nodes - 1);
      collide_row(self, (node){origin + row * stride, slot_stride, origin + upcoming * stride},
                  first_node, s->columns);
    }
  }
  for (int slot = 0; slot < plan->populations && s->pass->streams_again && self->by_planes; slot++)
    stream_block(s, slot, 0, true);
}

static void stream_row_in_place(const sheet *s, real *row) {
  const step_plan *plan = s->solver->store.head.plan;
  const axis_plan *x = &plan->axis[0];
  const int before = round_up(x->ghosts, LANES);
  for (int slot = 0; slot < plan->slots; slot++, row += s->solver->store.slot_stride) {
    if (x->shift_of[slot] == 0) continue;
    copy_values(s->lines.first - before, row - before,
                before + round_up(x->grid.nodes + x->ghosts, LANES));
    stream_lines(s, &s->solver->tables->x_shifts[x->shift_of[slot]], 1, (row_set){row, 0});
  }
}

/* A pass along x alone takes one row at a time. */
static void pass_row(const sheet *s) {
  const cpu_solver *self = s->solver;
  const int *at = s->corner, rows = self->store.head.plan->axis[1].grid.nodes;
  real *row = store_at(self, 0, at[1], at[2]);
  const real *next = store_at(self, 0, min_int(at[1] + 1, rows - 1), at[2]);
  stream_row_in_place(s, row);
  if (s->pass->collides)
    collide_row(self, (node){row, self->store.slot_stride, next}, at, s->columns);
  if (s->pass->streams_again) stream_row_in_place(s, row);
}

static void run_pass(cpu_solver *self, const cpu_pass *pass) {
  const step_plan *plan = self->store.head.plan;
  struct cpu_tables *tables = self->tables;
  update_acceleration(plan, &tables->physics);
  const int width = pass->along_x ? tables->row_length : tables->strip;
  const int strips = divide_up(tables->row_length, width);
  const int ys = pass->swept == 1 ? 1 : plan->axis[1].grid.nodes;
  const int zs = pass->swept == 2 ? 1 : plan->axis[2].grid.nodes;
#pragma omp parallel for collapse(3) num_threads(plan->threads) schedule(static)
  for (int z = 0; z < zs; z++)
    for (int y = 0; y < ys; y++)
      for (int strip = 0; strip < strips; strip++) {
        const workspace *work = own_workspace(self);
        const sheet s = {self,
                         pass,
                         {strip * width, y, z},
                         min_int(width, tables->row_length - strip * width),
                         {work->lines + tables->line_margin, tables->line_pitch},
                         work};
        if (pass->swept)
          sweep_sheet(&s);
        else
          pass_row(&s);
      }
}

#endif
