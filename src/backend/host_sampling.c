/* Samples the flow on the host: at points, and into the sums of the statistics. */
#include "backend/block.h"
#include "backend/host.h"
#include "base/error.h"
#include "base/numbers.h"
#include "kernels/physics/averages.h"
#include "kernels/physics/quantities.h"

#include <limits.h>
#include <string.h>

/* Many points along x, which share the sums over y and z. Only the first four members need setting.
 */
typedef struct {
  const flow_block *block;
  const axis_point *y, *z;
  bool gradients;
  int cell_after; /* 1 more than the cell that `columns` belong to */
  local_flow columns[MAX_POINTS];
} block_line;

/* Sums the nodes of the line's cells along y and z, for each node of one cell along x. */
static void enter_cell(block_line *line, int cell_x) {
  const flow_block *block = line->block;
  const step_plan *plan = block->plan;
  const int first = axis_first_node(&block->axes[0], cell_x), columns = block->axes[0].cell.points;
  const int first_y = axis_first_node(&block->axes[1], line->y->cell),
            first_z = axis_first_node(&block->axes[2], line->z->cell);
  const int64_t field_size = count_nodes(&block->nodes),
                corner = block_index(block, (int[]){first, first_y, first_z});
  int64_t column[MAX_POINTS]; /* offsets from the first; the last is negative if the axis wraps */
  for (int i = 0; i < columns; i++)
    column[i] = block_index(block, (int[]){first + i, first_y, first_z}) - corner;
  memset(line->columns, 0, (size_t)columns * sizeof *line->columns);
  line->cell_after = cell_x + 1;
  for (int k = 0; k < block->axes[2].cell.points; k++)
    for (int j = 0; j < block->axes[1].cell.points; j++) {
      const double y = line->y->value[j], z = line->z->value[k];
      const int64_t row = block_index(block, (int[]){first, first_y + j, first_z + k});
      for (int field = 0; field < plan->moments; field++)
        for (int i = 0; i < columns; i++) {
          const double here = plan_get(plan, block->moments, row + field * field_size + column[i]);
          line->columns[i].moment[field] += y * z * here;
          if (!line->gradients) continue;
          line->columns[i].slope[1][field] += line->y->slope[j] * z * here;
          line->columns[i].slope[2][field] += y * line->z->slope[k] * here;
        }
    }
}

static local_flow flow_on_line(block_line *line, const axis_point *x) {
  if (line->cell_after != x->cell + 1) enter_cell(line, x->cell);
  local_flow flow = {0};
  for (int i = 0; i < line->block->axes[0].cell.points; i++)
    for (int field = 0; field < line->block->plan->moments; field++) {
      const local_flow *column = &line->columns[i];
      flow.moment[field] += x->value[i] * column->moment[field];
      if (!line->gradients) continue;
      flow.slope[0][field] += x->slope[i] * column->moment[field];
      flow.slope[1][field] += x->value[i] * column->slope[1][field];
      flow.slope[2][field] += x->value[i] * column->slope[2][field];
    }
  return flow;
}

/* A scattered point is a line of its own. */
static void sample_line(const flow_block *block, const point_request *request, int64_t index,
                        double *values) {
  const bool alone = request->scattered;
  const int length = alone ? 1 : request->count[0];
  const axis_point *x = request->points[0] + (alone ? index : 0);
  block_line line = {.block = block,
                     .y = request->points[1] + index % request->count[1],
                     .z = request->points[2] + (alone ? index : index / request->count[1]),
                     .gradients = wants_gradients(request)};
  for (int i = 0; i < length && line.y->ours && line.z->ours; i++) {
    if (!x[i].ours) continue;
    const local_flow flow = flow_on_line(&line, x + i);
    for (int q = 0; q < request->quantities; q++)
      values[q * count_points(request) + index * length + i] =
          quantity_of(&block->plan->units, &flow, (int)request->wanted[q]);
  }
}

/* The nodes of this rank's cells that hold the points of some lines; empty if there are none. */
static node_range nodes_of_lines(const step_plan *plan, const point_request *request, int64_t first,
                                 int64_t end) {
  node_range all = {{INT_MAX, INT_MAX, INT_MAX}, {0}}, cell;
  for (int a = 0; a < 3; a++) {
    const axis_point *points = request->points[a];
    for (int64_t i = request->scattered ? first : 0;
         i < (request->scattered ? end : request->count[a]); i++) {
      if (!points[i].ours) continue;
      range_take_cell(&plan->axis[a].grid, a, points[i].cell, &cell);
      all.from[a] = min_int(all.from[a], cell.from[a]), all.to[a] = max_int(all.to[a], cell.to[a]);
    }
    if (all.to[a] == 0) return (node_range){0};
  }
  return all;
}

/* Reads the cells of all the lines at once, unless most of what lies between would go unused. */
static icosa_status sample_lines(backend *self, const point_request *request, int64_t first,
                                 int64_t end, double *values, icosa_error *error) {
  enum { NODES_WORTH_A_READ = 2000 };
  const step_plan *plan = self->plan;
  const node_range nodes = nodes_of_lines(plan, request, first, end);
  if (count_nodes(&nodes) == 0) return ICOSA_OK;
  if (request->scattered && end - first > 1 &&
      count_nodes(&nodes) > (end - first) * NODES_WORTH_A_READ) {
    TRY(sample_lines(self, request, first, (first + end) / 2, values, error));
    return sample_lines(self, request, (first + end) / 2, end, values, error);
  }
  flow_block block;
  arena memory = {0};
  const icosa_status status = block_read(self, nodes, &memory, &block, error);
  if (status == ICOSA_OK) {
#pragma omp parallel for num_threads(plan->threads) if (end - first > 16)
    for (int64_t line = first; line < end; line++)
      sample_line(&block, request, line, values);
  }
  arena_free(&memory);
  return status;
}

icosa_status host_sample_points(backend *self, const point_request *request, double *values,
                                icosa_error *error) {
  const int64_t points = count_points(request);
  memset(values, 0, (size_t)(points * request->quantities) * sizeof *values);
  return sample_lines(self, request, 0, request->scattered ? points : points / request->count[0],
                      values, error);
}

void add_node_to_sums(void *context, const int at[3], const double values[ICOSA_QUANTITIES]) {
#define PRODUCT(name, a, b) {ICOSA_VELOCITY_X + (a), ICOSA_VELOCITY_X + (b)},
  static const int products[][2] = {VELOCITY_PRODUCTS(PRODUCT)};
  const sum_request *r = context;
  const int node[3] = {at[0] - r->first[0], at[1] - r->first[1], at[2] - r->first[2]};
  for (int a = 0; a < 3; a++)
    if (node[a] < 0 || node[a] >= r->nodes[a]) return;
  const node_range rows = {{0}, {r->rows[0], r->rows[1], r->rows[2]}};
  const double share = r->share[0][node[0]] * r->share[1][node[1]] * r->share[2][node[2]];
  double *sums = r->sums + r->width * range_index(&rows, node[0] % rows.to[0], node[1] % rows.to[1],
                                                  node[2] % rows.to[2]);
  for (int first = 0; first < r->width; first += PLAIN_SUMS) {
    const double weight = first ? share * values[ICOSA_DENSITY] : share;
    for (int q = 0; q < FIRST_MOMENTS; q++)
      sums[first + q] += weight * values[q];
    for (int i = 0; i < COUNT_OF(products); i++)
      sums[first + FIRST_MOMENTS + i] += weight * values[products[i][0]] * values[products[i][1]];
  }
}

icosa_status host_add_sample(backend *self, const sum_request *request, icosa_error *error) {
  return visit_nodes(self, add_node_to_sums, (void *)request, error);
}
