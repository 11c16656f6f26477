#include "lattice/operators.h"

#include "base/error.h"
#include "base/numbers.h"

#include <limits.h>
#include <math.h>

/* Relative to a cell. Rounding must not carry a point that lies on an edge into the next cell. */
static const double ON_EDGE = 1e-13;

static icosa_status allocate(int rows, int width, arena *memory, banded *op, icosa_error *error) {
  *op = (banded){.rows = rows, .width = width};
  op->start = ARENA_NEW(memory, int, rows);
  op->weight = ARENA_NEW(memory, double, (size_t)rows *(size_t)width);
  return op->start && op->weight ? ICOSA_OK : OUT_OF_MEMORY(error);
}

static double *row_of(const banded *op, int row) {
  return op->weight + (size_t)row * (size_t)op->width;
}

static void find_range(banded *op) {
  op->lowest = INT_MAX, op->highest = INT_MIN;
  for (int i = 0; i < op->rows; i++) {
    op->lowest = min_int(op->lowest, op->start[i]);
    op->highest = max_int(op->highest, op->start[i] + op->width - 1);
  }
}

/* Walks to the cell that holds the point `*offset` past the lower edge of `*cell`. Offsets stay
 * small, so that the result is as exact far from the origin as near it. */
static void walk(const grid_axis *axis, int *cell, double *offset) {
  while (*offset < -ON_EDGE * axis_width(axis, *cell))
    *offset += axis_width(axis, --*cell);
  while (*offset > (1 + ON_EDGE) * axis_width(axis, *cell))
    *offset -= axis_width(axis, (*cell)++);
}

/* The cell that a node's value comes from, and the place within it, in [0, 1]. */
static double departure(const grid_axis *axis, int node, double distance, int *cell) {
  int point;
  axis_locate_node(axis, node, cell, &point);
  double offset = axis->cell.point[point] * axis_width(axis, *cell) - distance;
  walk(axis, cell, &offset);
  return offset / axis_width(axis, *cell);
}

static icosa_status interpolate(const grid_axis *axis, double distance, arena *memory, banded *op,
                                icosa_error *error) {
  TRY(allocate(axis->nodes, axis->cell.points, memory, op, error));
  for (int node = 0, cell; node < axis->nodes; node++) {
    basis_values(&axis->cell, departure(axis, node, distance, &cell), row_of(op, node));
    op->start[node] = axis_first_node(axis, cell);
  }
  return ICOSA_OK;
}

static icosa_status move(const grid_axis *axis, int nodes, arena *memory, banded *op,
                         icosa_error *error) {
  TRY(allocate(axis->nodes, 1, memory, op, error));
  for (int node = 0; node < axis->nodes; node++) {
    const int source = node - nodes;
    /* The first ghost node repeats the last inner one. */
    op->start[node] = source + (axis->wraps ? 0 : (source >= axis->nodes) - (source < 0));
    op->weight[node] = 1;
  }
  return ICOSA_OK;
}

/* The first of the cells that a shifted cell overlaps, their number, and where it begins. */
static int overlap(const grid_axis *axis, int target, double distance, int *first, double *offset) {
  *first = target, *offset = -distance;
  walk(axis, first, offset);
  int count = 0;
  for (double left = *offset + axis_width(axis, target); count == 0 || left > 0; count++)
    left -= (1 + ON_EDGE) * axis_width(axis, *first + count);
  return count;
}

/* Adds the integrals over [from, to], measured in the target cell, of each target polynomial times
 * each polynomial of the source cell that begins at `source_edge`. */
static void add_overlap(const basis *cell, double from, double to, double source_edge,
                        double source_width, double *block, int width) {
  for (int g = 0; g < cell->points; g++) {
    const double x = from + (to - from) * cell->point[g];
    double target[MAX_POINTS], source[MAX_POINTS];
    basis_values(cell, x, target);
    basis_values(cell, (x - source_edge) / source_width, source);
    for (int i = 0; i < cell->points; i++)
      for (int j = 0; j < cell->points; j++)
        block[i * width + j] +=
            (to - from) * cell->weight[g] * target[i] * source[j] / cell->weight[i];
  }
}

static icosa_status project(const grid_axis *axis, double distance, arena *memory, banded *op,
                            icosa_error *error) {
  const int n = axis->cell.points;
  int most = 0, first;
  double offset;
  for (int target = 0; target < axis->cells; target++)
    most = max_int(most, overlap(axis, target, distance, &first, &offset));
  TRY(allocate(axis->nodes, most * n, memory, op, error));
  for (int target = 0; target < axis->cells; target++) {
    const int count = overlap(axis, target, distance, &first, &offset);
    /* Unused columns go on the side of the target, so that the reach does not grow. */
    const int unused = first + count / 2 > target ? most - count : 0;
    const double scale = 1 / axis_width(axis, target);
    double edge = -offset * scale;
    for (int s = 0; s < count; s++) {
      const double width = axis_width(axis, first + s) * scale;
      add_overlap(&axis->cell, s == 0 ? 0 : edge, s == count - 1 ? 1 : edge + width, edge, width,
                  row_of(op, target * n) + (size_t)(unused + s) * (size_t)n, op->width);
      edge += width;
    }
    for (int i = 0; i < n; i++)
      op->start[target * n + i] = axis_first_node(axis, first - unused);
  }
  return ICOSA_OK;
}

icosa_status shift_operator(const grid_axis *axis, shift_method method, double distance,
                            arena *memory, banded *shift, icosa_error *error) {
  if (axis->periodic) distance = remainder(distance, axis_length(axis));
  if (distance == 0 || method == BY_WHOLE_NODES)
    TRY(move(axis, (int)lround(distance / axis_width(axis, 0)), memory, shift, error));
  else if (method == BY_PROJECTION)
    TRY(project(axis, distance, memory, shift, error));
  else
    TRY(interpolate(axis, distance, memory, shift, error));
  find_range(shift);
  return ICOSA_OK;
}

icosa_status quadrature_create(const grid_axis *axis, arena *memory, quadrature *rule,
                               icosa_error *error) {
  const basis *b = &axis->cell;
  const int rows = axis->cells * b->points;
  TRY(allocate(rows, 1, memory, &rule->value, error));
  TRY(allocate(rows, b->points, memory, &rule->slope, error));
  rule->share = ARENA_NEW(memory, double, rows);
  if (!rule->share) return OUT_OF_MEMORY(error);
  for (int row = 0; row < rows; row++) {
    const int cell = row / b->points, point = row % b->points;
    const double width = axis_width(axis, cell);
    rule->slope.start[row] = axis_first_node(axis, cell);
    rule->value.start[row] = rule->slope.start[row] + point;
    rule->value.weight[row] = 1;
    rule->share[row] = b->weight[point] * width / axis_length(axis);
    basis_slopes(b, b->point[point], row_of(&rule->slope, row));
    for (int k = 0; k < b->points; k++)
      row_of(&rule->slope, row)[k] /= width;
  }
  find_range(&rule->value);
  find_range(&rule->slope);
  return ICOSA_OK;
}
