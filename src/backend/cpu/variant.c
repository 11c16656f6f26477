/* The CPU kernels for one instruction set and precision; the build names them CPU_VARIANT. */
#include "backend/cpu/faces.h"
#include "backend/cpu/lattice_pass.h"
#include "backend/cpu/layers.h"
#include "backend/cpu/limit.h"
#include "backend/cpu/measure.h"
#include "backend/cpu/mesh_steps.h"
#include "backend/cpu/nodewise.h"
#include "backend/cpu/pass.h"
#include "backend/cpu/stream_loops.h"
#include "backend/cpu/subgrid.h"

/* These return false if there is no memory. */
static bool prepare_x(cpu_solver *self, arena *memory) {
  struct cpu_tables *tables = self->tables;
  const axis_plan *x = &self->store.head.plan->axis[0];
  tables->x_shifts = ARENA_NEW(memory, lane_op, x->shift_count);
  int reach = x->ghosts;
  for (int i = 0; i < x->shift_count; i++) {
    const banded *op = &x->shifts[i];
    reach = max_int(reach, max_int(-op->lowest, op->highest + 1 - op->rows));
    if (!tables->x_shifts || !lane_op_create(op, memory, &tables->x_shifts[i])) return false;
  }
  tables->row_length = round_up(x->grid.nodes, LANES);
  tables->row_margin = round_up(reach, LANES) + 2 * LANES;
  tables->row_pitch = odd_pitch(tables->row_length + 2 * tables->row_margin);
  tables->point_pitch = round_up(x->rule.value.rows, LANES);
  tables->x_share = ARENA_NEW(memory, real, tables->point_pitch);
  tables->x_mixing = to_reals(x->mixing, x->mixing ? (size_t)tables->point_pitch : 0, memory);
  for (int i = 0; i < x->rule.value.rows && tables->x_share; i++)
    tables->x_share[i] = (real)x->rule.share[i];
  return tables->x_share && tables->x_mixing &&
         lane_op_create(&x->rule.value, memory, &tables->x_value) &&
         lane_op_create(&x->rule.slope, memory, &tables->x_slope);
}

/* In a sweep by planes each array goes alone, so that its rows stay in the level-1 cache. */
static void list_arrays(const cpu_solver *self, int a, array_list *lists, int *reach) {
  const step_plan *plan = self->store.head.plan;
  const int most = self->by_planes ? 1 : MAX_TOGETHER;
  for (int along_x = 0; along_x < 2; along_x++)
    for (int array = 0; array < plan->populations; array++) {
      if (!plan->axis[a].shift_of[array] || (plan->axis[0].shift_of[array] != 0) != along_x)
        continue;
      array_list *list = lists;
      while (list->count && (list->op != plan_shift(plan, a, array) || list->count == most))
        list++;
      list->op = plan_shift(plan, a, array), list->only_across += !along_x;
      list->offset[list->count] = array * self->store.array_stride;
      list->array[list->count++] = array;
      *reach = max_int(*reach, list->op->highest + 1 - list->op->rows);
    }
}

static bool prepare_across(cpu_solver *self, int a, arena *memory) {
  const step_plan *plan = self->store.head.plan;
  const axis_plan *axis = &plan->axis[a];
  struct cpu_tables *tables = self->tables;
  const banded *slope = &axis->rule.slope;
  tables->slope[a] = to_reals(slope->weight, (size_t)slope->rows * (size_t)slope->width, memory);
  array_list *lists = ARENA_NEW(memory, array_list, plan->populations + 1);
  if (!tables->slope[a] || !lists) return false;
  list_arrays(self, a, lists, &tables->reach[a]);
  const schedule_kind last = axis->grid.wraps ? TRAILING : axis->grid.periodic ? SEAMS : LEADING;
  for (schedule_kind kind = LEADING; kind <= last; kind++) {
    const int rows = kind == SEAMS ? axis->grid.nodes : block_rows_along(self, a);
    tables->schedules[a][kind] =
        schedule_create(plan, a, lists, kind, rows, memory, &tables->spare_rows);
    if (!tables->schedules[a][kind]) return false;
  }
  return true;
}

static bool prepare_sides(cpu_solver *self, int a, arena *memory) {
  const step_plan *plan = self->store.head.plan;
  const axis_plan *axis = &plan->axis[a];
  real **distance = self->tables->distance[a], **table = &self->tables->axis_table[a];
  for (int side = 0; side < 2; side++)
    distance[side] = to_reals(axis->face[side].distance,
                              axis->face[side].kinds ? (size_t)face_layers(axis) : 0, memory);
  if (axis->table)
    *table = to_reals(axis->table, (size_t)AXIS_FIELDS * (size_t)table_pitch(plan, a), memory);
  return distance[0] && distance[1] && (*table || !axis->table);
}

/* As wide as the level-2 cache holds a sweep's rows, and narrow enough to busy every thread. */
static int choose_strip(const cpu_solver *self, const step_plan *plan, int length) {
  enum { NARROWEST_BYTES = 512 };
  const int fitting = max_int((int)cpu_cached_row_bytes(plan), NARROWEST_BYTES);
  int strips = self->by_planes ? 1 : divide_up(length, fitting / (int)sizeof(real));
  if (plan->dimensions == 2) strips = round_up(strips, plan->threads);
  return round_up(divide_up(length, strips), PER_LINE);
}

static bool prepare_workspace(cpu_solver *self, workspace *work, arena *memory) {
  const step_plan *plan = self->store.head.plan;
  const struct cpu_tables *tables = self->tables;
  int rows = 0, layers = MAX_POINTS;
  for (const axis_plan *axis = plan->axis; axis < plan->axis + 3; axis++)
    rows = max_int(rows, axis->grid.nodes), layers = max_int(layers, axis->ghosts);
  const int64_t cell_rows =
      (int64_t)plan->axis[1].grid.cell.points * plan->axis[2].grid.cell.points;
  /* The sheets of a 2-D grid are strips of the same long rows, so they share their spares too. */
  const bool shares = plan->dimensions == 2 && !plan->on_lattice && work != tables->work;
  work->spare =
      shares ? tables->work->spare
             : ARENA_NEW(memory, real, self->store.stride[1] * max_int(1, tables->spare_rows));
  work->row = ARENA_NEW(memory, real *, rows + 2 * layers + tables->spare_rows);
  work->buffers = ARENA_NEW(memory, real, MAX_ALONG_X * tables->buffer_offset[1]);
  work->cell = ARENA_NEW(memory, real, cell_rows * MAX_MOMENTS * tables->row_pitch);
  work->points = ARENA_NEW(memory, real, cell_rows * (MAX_MOMENTS + 3) * LANES);
  work->columns = ARENA_NEW(memory, real, (int64_t)2 * layers * plan->arrays * LANES);
  return work->spare && work->row && work->buffers && work->cell && work->points && work->columns;
}

static bool prepare(cpu_solver *self) {
  const step_plan *plan = self->store.head.plan;
  const grid_axis *y = &plan->axis[1].grid, *z = &plan->axis[2].grid;
  arena *memory = &self->store.memory;
  struct cpu_tables *tables = self->tables = ARENA_NEW(memory, struct cpu_tables, 1);
  if (!tables || !prepare_x(self, memory)) return false;
  set_up_model(plan, &tables->physics);
  prepare_lattice(self);
  tables->strip = choose_strip(self, plan, tables->row_length);
  for (int64_t array = 0; array < MAX_ALONG_X; array++)
    tables->buffer_offset[array] = array * y->cell.stride * tables->row_pitch;
  tables->sums =
      ARENA_NEW(memory, real,
                (int64_t)plan->positivity * CONSERVED * tables->row_length * y->nodes * z->nodes);
  tables->row_totals =
      arena_alloc(memory, (size_t)y->cells * (size_t)z->cells, sizeof(double[TOTALS]));
  tables->work = ARENA_NEW(memory, workspace, plan->threads);
  bool made = tables->row_totals && tables->work && tables->sums;
  for (int a = 0; a < 3 && made; a++)
    made = prepare_sides(self, a, memory) && (a == 0 || prepare_across(self, a, memory));
  for (int t = 0; t < plan->threads && made; t++)
    made = prepare_workspace(self, &tables->work[t], memory);
  return made;
}

const cpu_kernels CPU_VARIANT = {{HOST_OPS, .write_equilibrium = write_equilibrium,
                                  .read_moments = read_moments, .advance = cpu_advance,
                                  .grow_mass = grow_all_mass, .measure = measure,
                                  .update_subgrid = update_subgrid, .update_mean = update_mean},
                                 prepare,
                                 run_pass,
                                 run_lattice_steps,
                                 fill_face,
                                 limit,
                                 absorb_in_layers,
                                 stream_loop,
                                 multiply_add_loop,
                                 LANES,
                                 create_on_mesh};
