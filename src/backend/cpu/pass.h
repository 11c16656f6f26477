/* The vector kernel of the time step: one cpu_pass, sheet by sheet. */
#pragma once

#include "backend/cpu/collide_row.h"
#include "backend/cpu/limit.h"
#include "backend/cpu/nodewise.h"
#include "backend/cpu/sheet.h"
#include "kernels/physics/ghosts.h"

/* Copies what other ranks need of a row that has just collided. */
static void pack_row(const sheet *s, const real *row, const int at[3]) {
  const host_store *store = &s->solver->store;
  const int a = s->pass->swept, columns = min_int(s->columns, s->x->grid.nodes - at[0]);
  for (int side = 0; side < 2; side++) {
    const halo_buffer *buffer = &store->head.halo.sent[a][side];
    if ((side ? s->length - 1 - at[a] : at[a]) >= buffer->depth) continue;
    real *values = buffer->values;
    for (const array_slice *p = buffer->slices; p < buffer->slices + buffer->count; p++) {
      if (at[a] >= p->nodes.from[a] && at[a] < p->nodes.to[a])
        copy_values(values + range_index(&p->nodes, at[0], at[1], at[2]),
                    row + p->array * store->array_stride, columns);
      values += count_nodes(&p->nodes);
    }
  }
}

/* The ghosts of the faces that pass_fills_face names, as fill_ghosts would write them. */
static void reflect_row_ends(const cpu_solver *self, real *row) {
  const step_plan *plan = self->store.head.plan;
  const int64_t stride = self->store.array_stride, velocities = plan->set.count;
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

/* All that a pass does to some rows between the leading schedules and the trailing ones. */
static void finish_rows(const sheet *s, int first, int count) {
  const cpu_solver *self = s->solver;
  const cpu_pass *pass = s->pass;
  if (streams_x(pass) && pass->streams) stream_along_x(s, first, count, !pass->collides);
  for (int row = first; row < first + count; row++) {
    int at[3] = {s->corner[0], s->corner[1], s->corner[2]};
    at[pass->swept] += row;
    const node n = {s->row[row], self->store.array_stride, upcoming_row(s, row)};
    if (pass->sums_moments) sum_row_moments(self, n.first, at, s->columns);
    if (pass->collides) collide_row(self, n, at, s->columns);
    if (opens_seams(self, pass)) pack_row(s, n.first, at);
    if (pass->streams_again && !pass->swept) reflect_row_ends(self, n.first);
  }
  if (streams_x(pass) && pass->streams_again) stream_along_x(s, first, count, false);
}

static void sweep_sheet(const sheet *s) {
  const cpu_solver *self = s->solver;
  const cpu_pass *pass = s->pass;
  const int block_rows = block_rows_along(self, pass->swept),
            rows = self->store.head.plan->axis[pass->swept].grid.cell.stride;
  const bool runs[SCHEDULE_KINDS] = {pass->streams, pass->streams_again, pass->seams_only};
  const schedule_line *next[SCHEDULE_KINDS];
  memcpy(next, self->tables->schedules[pass->swept], sizeof next);
  for (int block = 0, row = 0; block <= divide_up(s->length, block_rows); block++) {
    for (int kind = SCHEDULE_KINDS - 1; kind >= 0; kind--)
      if (runs[kind]) next[kind] = run_schedule(s, kind, block, next[kind]);
    for (; row < min_int(s->length, (block + 1) * block_rows); row += rows)
      finish_rows(s, row, min_int(rows, s->length - row));
  }
}

static void run_pass(cpu_solver *self, const cpu_pass *pass, node_range sheets) {
  const step_plan *plan = self->store.head.plan;
  update_acceleration(plan, &self->tables->physics);
  const int length = self->tables->row_length,
            width = streams_x(pass) ? length : self->tables->strip;
  trace_begin(pass->collides ? "streaming and collision" : "streaming");
  if (pass->swept) sheets.to[pass->swept] = 1;
    /* The work is shared out dynamically, since other programs may slow some cores. */
#pragma omp parallel for collapse(3) num_threads(plan->threads)                                    \
    schedule(guided, pass->swept ? 1 : divide_up(NODES_WORTH_THREADS, length))
  for (int z = sheets.from[2]; z < sheets.to[2]; z++)
    for (int y = sheets.from[1]; y < sheets.to[1]; y++)
      for (int x = 0; x < length; x += width) {
        const sheet s = sheet_at(self, pass, x, y, z, min_int(width, length - x));
        for (int row = 0; row < s.length && streams_x(pass) && pass->streams && !s.x->grid.wraps;
             row++)
          reflect_row_ends(self, s.row[row]);
        if (pass->swept)
          sweep_sheet(&s);
        else
          finish_rows(&s, 0, 1);
      }
  trace_end();
}
