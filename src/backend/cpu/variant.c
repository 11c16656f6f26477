/* The CPU kernels for one instruction set and precision; the build names them CPU_VARIANT. */
#include "backend/cpu/faces.h"
#include "backend/cpu/lattice_pass.h"
#include "backend/cpu/limit.h"
#include "backend/cpu/measure.h"
#include "backend/cpu/nodewise.h"
#include "backend/cpu/pass.h"
#include "backend/cpu/stream_loops.h"
#include "backend/cpu/subgrid.h"

static icosa_status prepare_x(cpu_solver *self, icosa_error *error) {
  struct cpu_tables *tables = self->tables;
  arena *memory = &self->store.memory;
  const axis_plan *x = &self->store.head.plan->axis[0];
  tables->x_shifts = ARENA_NEW(memory, lane_op, x->shift_count);
  if (!tables->x_shifts) return OUT_OF_MEMORY(error);
  int reach = x->ghosts;
  for (int i = 0; i < x->shift_count; i++) {
    const banded *op = &x->shifts[i];
    reach = max_int(reach, max_int(-op->lowest, op->highest + 1 - op->rows));
    TRY(lane_op_create(op, memory, &tables->x_shifts[i], error));
  }
  tables->row_length = round_up(x->grid.nodes, LANES);
  tables->row_margin = round_up(reach, LANES) + 2 * LANES;
  tables->row_pitch = odd_pitch(tables->row_length + 2 * tables->row_margin);
  tables->point_pitch = round_up(x->rule.value.rows, LANES);
  tables->x_share = ARENA_NEW(memory, real, tables->point_pitch);
  tables->x_mixing = to_reals(x->mixing, x->mixing ? (size_t)tables->point_pitch : 0, memory);
  if (!tables->x_share || !tables->x_mixing) return OUT_OF_MEMORY(error);
  for (int i = 0; i < x->rule.value.rows; i++)
    tables->x_share[i] = (real)x->rule.share[i];
  TRY(lane_op_create(&x->rule.value, memory, &tables->x_value, error));
  return lane_op_create(&x->rule.slope, memory, &tables->x_slope, error);
}

static icosa_status prepare_sweep(cpu_solver *self, int a, int shift, icosa_error *error) {
  arena *memory = &self->store.memory;
  const step_plan *plan = self->store.head.plan;
  const axis_plan *axis = &plan->axis[a];
  sweep_op *op = &self->tables->sweeps[a][shift];
  op->slots = ARENA_NEW(memory, int, plan->populations);
  op->offsets = ARENA_NEW(memory, int64_t, plan->populations + 1);
  if (!op->slots || !op->offsets) return OUT_OF_MEMORY(error);
  for (int along_x = 0; along_x < 2; along_x++) {
    op->only_across = op->slot_count;
    for (int slot = 0; slot < plan->populations; slot++)
      if (axis->shift_of[slot] == shift && (plan->axis[0].shift_of[slot] != 0) == along_x)
        op->offsets[op->slot_count] = slot * self->store.slot_stride,
        op->slots[op->slot_count++] = slot;
  }
  op->offsets[op->slot_count] = op->offsets[op->slot_count - 1];
  const script_kind last = axis->grid.wraps ? TRAILING : axis->grid.periodic ? SEAMS : LEADING;
  for (script_kind kind = LEADING; kind <= last; kind++) {
    op->scripts[kind] = script_create(plan, a, shift, kind, block_rows_along(self, a), memory,
                                      &self->tables->spare_rows);
    if (!op->scripts[kind]) return OUT_OF_MEMORY(error);
  }
  const banded *rows = &axis->shifts[shift];
  self->tables->reach[a] = max_int(self->tables->reach[a], rows->highest + 1 - rows->rows);
  return ICOSA_OK;
}

static icosa_status prepare_across(cpu_solver *self, int a, icosa_error *error) {
  arena *memory = &self->store.memory;
  const axis_plan *axis = &self->store.head.plan->axis[a];
  const banded *slope = &axis->rule.slope;
  self->tables->slope[a] =
      to_reals(slope->weight, (size_t)slope->rows * (size_t)slope->width, memory);
  self->tables->sweeps[a] = ARENA_NEW(memory, sweep_op, axis->shift_count);
  if (!self->tables->slope[a] || !self->tables->sweeps[a]) return OUT_OF_MEMORY(error);
  for (int shift = 1; shift < axis->shift_count; shift++)
    TRY(prepare_sweep(self, a, shift, error));
  return ICOSA_OK;
}

static icosa_status prepare_sides(cpu_solver *self, int a, icosa_error *error) {
  const step_plan *plan = self->store.head.plan;
  const axis_plan *axis = &plan->axis[a];
  arena *memory = &self->store.memory;
  for (int side = 0; side < 2; side++) {
    if (!axis->face[side].kinds) continue;
    self->tables->distance[a][side] =
        to_reals(axis->face[side].distance, (size_t)face_layers(axis), memory);
    if (!self->tables->distance[a][side]) return OUT_OF_MEMORY(error);
  }
  if (!axis->table) return ICOSA_OK;
  self->tables->axis_table[a] =
      to_reals(axis->table, (size_t)AXIS_FIELDS * (size_t)table_pitch(plan, a), memory);
  return self->tables->axis_table[a] ? ICOSA_OK : OUT_OF_MEMORY(error);
}

/* As wide as the level-2 cache holds a sweep's rows, and narrow enough to busy every thread. */
static int choose_strip(const cpu_solver *self) {
  enum { NARROWEST_BYTES = 512 };
  const step_plan *plan = self->store.head.plan;
  const int length = self->tables->row_length,
            fitting = max_int((int)cpu_cached_row_bytes(plan), NARROWEST_BYTES);
  int strips = self->by_planes ? 1 : divide_up(length, fitting / (int)sizeof(real));
  if (plan->dimensions == 2) strips = round_up(strips, plan->threads);
  return round_up(divide_up(length, strips), PER_LINE);
}

static icosa_status prepare_workspace(cpu_solver *self, workspace *work, icosa_error *error) {
  const step_plan *plan = self->store.head.plan;
  const struct cpu_tables *tables = self->tables;
  arena *memory = &self->store.memory;
  int widest = MAX_POINTS;
  for (int a = 1; a < 3; a++)
    for (int i = 0; i < plan->axis[a].shift_count; i++)
      widest = max_int(widest, plan->axis[a].shifts[i].width);
  const int64_t cell_rows =
      (int64_t)plan->axis[1].grid.cell.points * plan->axis[2].grid.cell.points;
  /* The sheets of a 2-D grid are strips of the same long rows, so they share their spares too. */
  const bool shares = plan->dimensions == 2 && !plan->on_lattice && work != tables->work;
  work->spare =
      shares ? tables->work->spare
             : ARENA_NEW(memory, real, self->store.stride[1] * max_int(1, tables->spare_rows));
  const int ghosts = max_int(plan->axis[1].ghosts, plan->axis[2].ghosts);
  work->sources = ARENA_NEW(memory, const real *, widest);
  work->buffers = ARENA_NEW(
      memory, real, (int64_t)MOST_ALONG_X * plan->axis[1].grid.cell.stride * tables->row_pitch);
  work->cell = ARENA_NEW(memory, real, cell_rows * MOST_MOMENTS * tables->row_pitch);
  work->points = ARENA_NEW(memory, real, cell_rows * (MOST_MOMENTS + 3) * LANES);
  work->columns =
      ARENA_NEW(memory, real,
                (int64_t)(2 * max_int(max_int(ghosts, plan->axis[0].ghosts), MAX_POINTS)) *
                    plan->slots * LANES);
  return work->spare && work->sources && work->buffers && work->cell && work->points &&
                 work->columns
             ? ICOSA_OK
             : OUT_OF_MEMORY(error);
}

static icosa_status prepare(cpu_solver *self, icosa_error *error) {
  const step_plan *plan = self->store.head.plan;
  arena *memory = &self->store.memory;
  struct cpu_tables *tables = self->tables = ARENA_NEW(memory, struct cpu_tables, 1);
  if (!tables) return OUT_OF_MEMORY(error);
  set_up_model(plan, &tables->physics);
  TRY(prepare_x(self, error));
  for (int a = 0; a < 3; a++) {
    if (a > 0) TRY(prepare_across(self, a, error));
    TRY(prepare_sides(self, a, error));
  }
  tables->strip = choose_strip(self);
  prepare_lattice(self);
  for (int slot = 0; slot < MOST_ALONG_X; slot++)
    tables->buffer_offset[slot] =
        (int64_t)slot * plan->axis[1].grid.cell.stride * tables->row_pitch;

  const size_t cell_rows = (size_t)plan->axis[1].grid.cells * (size_t)plan->axis[2].grid.cells;
  tables->row_totals = arena_alloc(memory, cell_rows, sizeof(double[TOTALS]));
  tables->work = ARENA_NEW(memory, workspace, plan->threads);
  const int64_t rows = (int64_t)plan->axis[1].grid.nodes * plan->axis[2].grid.nodes;
  tables->conserved =
      ARENA_NEW(memory, real, plan->positivity * rows * CONSERVED * tables->row_length);
  if (!tables->row_totals || !tables->work || !tables->conserved) return OUT_OF_MEMORY(error);
  for (int t = 0; t < plan->threads; t++)
    TRY(prepare_workspace(self, &tables->work[t], error));
  return ICOSA_OK;
}

const cpu_kernels CPU_VARIANT = {{.destroy = host_destroy,
                                  .write_equilibrium = write_equilibrium,
                                  .read_moments = read_moments,
                                  .copy_pieces = host_copy_pieces,
                                  .copy_face = host_copy_face,
                                  .advance = cpu_advance,
                                  .grow_mass = grow_all_mass,
                                  .measure = measure,
                                  .update_eddies = update_eddies},
                                 prepare,
                                 run_pass,
                                 run_lattice_steps,
                                 fill_face,
                                 limit,
                                 stream_loop,
                                 multiply_add_loop};
