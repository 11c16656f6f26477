/* The vector kernel of the time step: one cpu_pass over all planes, strips or rows. */
#ifndef BACKEND_CPU_PASS_H
#define BACKEND_CPU_PASS_H

#include "backend/cpu/collide_row.h"
#include "kernels/physics/ghosts.h"

/* The part of the grid that one thread takes through a pass: `columns` nodes from `corner` along x,
 * and all along the swept axis. */
typedef struct {
  const cpu_solver *solver;
  const cpu_pass *pass;
  int corner[3], columns, swept_nodes;
  int x_from, x_to; /* the columns that an operator along x reads */
  const grid_axis *x;
  bool by_planes;
  row_set rows, lines;
  const workspace *work;
} sheet;

/* Streams `count` lines along x into `out`. */
INLINE void stream_lines(const grid_axis *x, const lane_op *op, row_set lines, int count,
                         row_set out) {
  for (int r = 0; r < count; r++) {
    real *line = lines.first + r * lines.stride;
    if (op->run_count)
      move_within(op, line, out.first + r * out.stride, x->nodes);
    else if (x->wraps)
      wrap_row(op, line, x->nodes);
  }
  apply_within(op, lines, out, count);
}

INLINE void save_row(const slot_group *group, real *spare, const real *row, int from, int to) {
  for (int slot = 0; slot < group->slots; slot++)
    for (int64_t x = group->offset[slot] + from; x < group->offset[slot] + to; x += LANES)
      store(spare + x, load(row + x));
}

/* Streams a few rows of a group of slots across, and along x as well if the group does. */
INLINE void run_line(const sheet *s, const script_line *line, real *upcoming) {
  const slot_group *group = line->group;
  const int from = group->along_x ? s->x_from : 0, to = group->along_x ? s->x_to : s->columns;
  real *const *rows = s->work->rows;
  const int *number = line->rows;
  for (int save = 0; save < line->save_count; save++, number += 2)
    save_row(group, rows[number[1]], rows[number[0]], from, to);
  for (int k = 0; k < (group->width == 1 ? line->count : group->width); k++)
    s->work->sources[k] = rows[number[k]];
  const row_set out = {rows[line->row], s->rows.stride};
  const row_product job = {s->work->sources,
                           line->weight,
                           group->along_x ? s->lines : out,
                           from,
                           to,
                           group->slots,
                           group->offset,
                           group->along_x ? s->solver->tables->line_offset : group->offset,
                           {upcoming, out.stride}};
  apply_across(job, line->count, group->width);
  for (int slot = 0; slot < group->slots && group->along_x; slot++)
    stream_lines(s->x, &s->solver->tables->x_shifts[group->x_shift[slot]],
                 (row_set){s->lines.first + job.out_offset[slot], s->lines.stride}, line->count,
                 (row_set){out.first + group->offset[slot], out.stride});
}

/* What a line prefetches, at the offsets of its own slots. A sweep by blocks leaves that to the
 * collision, if it has one. */
INLINE real *upcoming_rows(const sheet *s, const script_line *line, const script_line *end) {
  enum { LINES_AHEAD = 3, ROWS_AHEAD = 8 };
  real *const *rows = s->work->rows;
  if (!s->by_planes)
    return s->pass->collides || line->row + ROWS_AHEAD >= s->swept_nodes
               ? NULL
               : rows[line->row + ROWS_AHEAD];
  if (end - line <= LINES_AHEAD || line[LINES_AHEAD].block != line->block) return NULL;
  return rows[line[LINES_AHEAD].row] +
         (line[LINES_AHEAD].group->offset[0] - line->group->offset[0]);
}

/* Runs the lines before a block collides, and returns the next one. */
static const script_line *run_lines(const sheet *s, const script_line *line, const script_line *end,
                                    int block) {
  for (; line < end && line->block == block; line++)
    if (!line->trailing || s->pass->streams_again) run_line(s, line, upcoming_rows(s, line, end));
  return line;
}

static void number_rows(const sheet *s, const axis_plan *axis) {
  const cpu_solver *self = s->solver;
  const int first_spare = axis->grid.nodes + axis->ghosts;
  for (int row = -axis->ghosts; row < first_spare; row++)
    s->work->rows[row] = s->rows.first + row * s->rows.stride;
  for (int spare = 0; spare < self->tables->spare_rows; spare++)
    s->work->rows[first_spare + spare] =
        s->work->spare + self->store.margin + s->corner[0] + spare * self->store.stride[1];
}

/* Copies what other ranks need of a row that has just collided. */
static void pack_row(const sheet *s, const real *row, const int at[3]) {
  const host_store *store = &s->solver->store;
  const int a = s->pass->swept, columns = min_int(s->columns, s->x->nodes - at[0]);
  for (int side = 0; side < 2; side++) {
    const halo_parcel *parcel = &store->head.halo.sent[a][side];
    if ((side ? s->swept_nodes - 1 - at[a] : at[a]) >= parcel->depth) continue;
    real *values = parcel->values;
    for (const slot_piece *p = parcel->pieces; p < parcel->pieces + parcel->count; p++) {
      if (at[a] >= p->nodes.from[a] && at[a] < p->nodes.to[a])
        copy_values(values + box_index(&p->nodes, at[0], at[1], at[2]),
                    row + p->slot * store->slot_stride, columns);
      values += box_nodes(&p->nodes);
    }
  }
}

/* The ghosts of the faces that pass_fills_face names, as fill_ghosts would write them. */
static void reflect_row_ends(const cpu_solver *self, real *row) {
  const step_plan *plan = self->store.head.plan;
  const int64_t stride = self->store.slot_stride, velocities = plan->set.count;
  for (int side = 0; side < 2; side++) {
    if (!pass_fills_face(plan, 0, side)) continue;
    const face_kind rule =
        plan->axis[0].face[side].kinds == 1U << FACE_WALL ? FACE_WALL : FACE_SYMMETRY;
    const int64_t outward = side ? 1 : -1;
    real *edge = row + (side ? plan->axis[0].grid.nodes - 1 : 0);
    for (int family = 0; family <= plan->compressible; family++, edge += velocities * stride)
      for (int i = 0; i < velocities; i++) {
        const banded *op = plan_shift(plan, 0, i);
        if (side ? op->highest < op->rows : op->lowest >= 0) continue; /* reads no ghost here */
        const real *image = edge + image_of(&self->tables->physics, 0, rule, i) * stride;
        for (int layer = 0; layer < plan->axis[0].ghosts; layer++)
          edge[i * stride + (layer + 1) * outward] = image[-layer * outward];
      }
  }
}

static void sweep_sheet(const sheet *s) {
  const cpu_solver *self = s->solver;
  const int a = s->pass->swept;
  const axis_plan *axis = &self->store.head.plan->axis[a];
  const int nodes = axis->grid.nodes, block_rows = block_rows_along(self, a);
  const int blocks = divide_up(nodes, block_rows),
            ahead = s->by_planes ? 1 : block_rows + self->tables->reach[a];
  number_rows(s, axis);
  const sweep_script *script = &self->tables->scripts[a][s->pass->along_x][s->pass->seams_only];
  const script_line *line = script->lines;
  for (int row = 0; row < nodes && s->pass->along_x && !s->x->wraps && !s->pass->seams_only; row++)
    reflect_row_ends(self, s->work->rows[row]);
  for (int b = 0; b <= blocks; b++) {
    line = run_lines(s, line, script->end, b);
    for (int row = b * block_rows; row < min_int(nodes, (b + 1) * block_rows) && s->pass->collides;
         row++) {
      int first_node[3] = {s->corner[0], s->corner[1], s->corner[2]};
      first_node[a] = row;
      real *const *rows = s->work->rows;
      collide_row(self,
                  (node){rows[row], self->store.slot_stride, rows[min_int(row + ahead, nodes - 1)]},
                  first_node, s->columns);
      if (opens_seams(self, s->pass)) pack_row(s, rows[row], first_node);
    }
  }
}

static void stream_row_in_place(const sheet *s, real *row) {
  const step_plan *plan = s->solver->store.head.plan;
  const axis_plan *x = &plan->axis[0];
  const int before = round_up(x->ghosts, LANES);
  reflect_row_ends(s->solver, row);
  for (int slot = 0; slot < plan->slots; slot++, row += s->solver->store.slot_stride) {
    if (x->shift_of[slot] == 0) continue;
    copy_values(s->lines.first - before, row - before,
                before + round_up(x->grid.nodes + x->ghosts, LANES));
    stream_lines(s->x, &s->solver->tables->x_shifts[x->shift_of[slot]], s->lines, 1,
                 (row_set){row, 0});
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
  const axis_plan *x = &plan->axis[0];
  const int strips = divide_up(tables->row_length, width);
  box sheets = pass->nodes;
  if (pass->swept) sheets.to[pass->swept] = 1;
#pragma omp parallel for collapse(3) num_threads(plan->threads) schedule(static)
  for (int z = sheets.from[2]; z < sheets.to[2]; z++)
    for (int y = sheets.from[1]; y < sheets.to[1]; y++)
      for (int strip = 0; strip < strips; strip++) {
        const workspace *work = own_workspace(self);
        const sheet s = {
            .solver = self,
            .pass = pass,
            .corner = {strip * width, y, z},
            .columns = min_int(width, tables->row_length - strip * width),
            .swept_nodes = plan->axis[pass->swept].grid.nodes,
            .x_from = -round_up(x->ghosts, LANES),
            .x_to = round_up(x->grid.nodes + x->ghosts, LANES),
            .x = &x->grid,
            .by_planes = self->by_planes,
            .rows = {store_at(self, strip * width, y, z), self->store.stride[pass->swept]},
            .lines = {work->lines + tables->line_margin, tables->line_pitch},
            .work = work};
        if (pass->swept)
          sweep_sheet(&s);
        else
          pass_row(&s);
      }
}

#endif
