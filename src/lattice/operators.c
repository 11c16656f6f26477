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

/* From the lower edge of the whole axis to that of a cell, which may lie beyond its ends. */
static double edge_offset(const grid_axis *axis, int cell) {
  const int n = axis->all_cells, period = axis->periodic ? n : 2 * n;
  const int image = modulo(axis->first_cell + cell, period);
  const double length = axis_length(axis), *edges = axis->all_edges;
  const int cells_before = axis->first_cell + cell - image;
  return length * cells_before / n +
         (image <= n ? edges[image] - edges[0] : 2 * length - (edges[2 * n - image] - edges[0]));
}

/* Covers most of a long distance, in strides that halve. */
static void leap(const grid_axis *axis, int *cell, double *offset) {
  const int from = *cell, way = *offset < 0 ? -1 : 1;
  const double start = edge_offset(axis, from);
  for (int stride = 1 << 21; stride > 0; stride /= 2)
    if (fabs(edge_offset(axis, *cell + way * stride) - start) < fabs(*offset))
      *cell += way * stride;
  *offset -=
      axis->uniform ? (*cell - from) * axis_width(axis, 0) : edge_offset(axis, *cell) - start;
}

/* Walks to the cell that holds the point `*offset` past the lower edge of `*cell`. Offsets stay
 * small, so that the result is as exact far from the origin as near it. */
static void walk(const grid_axis *axis, int *cell, double *offset) {
  enum { LONG_WAY = 32 }; /* in cells */
  if (fabs(*offset) > LONG_WAY * axis_width(axis, *cell)) leap(axis, cell, offset);
  while (*offset < -ON_EDGE * axis_width(axis, *cell))
    *offset += axis_width(axis, --*cell);
  while (*offset > (1 + ON_EDGE) * axis_width(axis, *cell))
    *offset -= axis_width(axis, (*cell)++);
}

/* The cell that a node's value comes from, and the place within it, in [0, 1]. */
static double departure(const grid_axis *axis, int node, double distance, int *cell) {
  int point;
  axis_locate_node(axis, node, cell, &point);
  /* The next rank holds this node too, and both must round alike. */
  if (point == axis->cell.stride && node >= axis_own_nodes(axis)) ++*cell, point = 0;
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

/* The cells that a shifted cell overlaps, and how far into the first it begins. */
typedef struct {
  int first, count;
  double offset;
} cell_span;

static cell_span overlap(const grid_axis *axis, int target, double distance) {
  cell_span span = {target, 0, -distance};
  walk(axis, &span.first, &span.offset);
  for (double left = span.offset + axis_width(axis, target); span.count == 0 || left > 0;
       span.count++)
    left -= (1 + ON_EDGE) * axis_width(axis, span.first + span.count);
  return span;
}

/* How the nodes of one source cell enter those of the target. */
typedef struct {
  double weight[MAX_POINTS][MAX_POINTS];
} cell_block;

/* Integrates each target polynomial times each polynomial of one source cell. That cell begins
 * `*edge` widths of the target past the target's lower edge. Moves `*edge` on to the next cell. */
static cell_block next_block(const grid_axis *axis, int target, const cell_span *span, int index,
                             double *edge) {
  const basis *cell = &axis->cell;
  const double scale = 1 / axis_width(axis, target),
               width = axis_width(axis, span->first + index) * scale;
  if (index == 0) *edge = -span->offset * scale;
  const double from = index == 0 ? 0 : *edge, to = index == span->count - 1 ? 1 : *edge + width;
  cell_block block = {0};
  for (int g = 0; g < cell->points; g++) {
    const double x = from + (to - from) * cell->point[g];
    double own[MAX_POINTS], source[MAX_POINTS];
    basis_values(cell, x, own);
    basis_values(cell, (x - *edge) / width, source);
    for (int i = 0; i < cell->points; i++)
      for (int j = 0; j < cell->points; j++)
        block.weight[i][j] += (to - from) * cell->weight[g] * own[i] * source[j] / cell->weight[i];
  }
  *edge += width;
  return block;
}

/* The rows of one target cell, whose columns begin with the cell `first`. */
typedef struct {
  double *weight;
  int width, first;
} cell_rows;

/* Adds `outer` times the projection into `target`. */
static void add_projection(const grid_axis *axis, int target, double distance,
                           const cell_block *outer, const cell_rows *rows) {
  const int n = axis->cell.points;
  const cell_span span = overlap(axis, target, distance);
  double edge = 0;
  for (int s = 0; s < span.count; s++) {
    const cell_block inner = next_block(axis, target, &span, s, &edge);
    double *out = rows->weight + (ptrdiff_t)(span.first + s - rows->first) * n;
    for (int i = 0; i < n; i++)
      for (int k = 0; k < n; k++)
        for (int j = 0; j < n && outer->weight[i][k] != 0; j++)
          out[i * rows->width + j] += outer->weight[i][k] * inner.weight[k][j];
  }
}

/* One projection by distance[0], or the mean of two in a row, in both orders. */
typedef struct {
  int count;
  double distance[2];
} projections;

static cell_span reach_of(const grid_axis *axis, int target, const projections *chain) {
  if (chain->count == 1) return overlap(axis, target, chain->distance[0]);
  int low = INT_MAX, end = INT_MIN;
  for (int order = 0; order < 2; order++) {
    const cell_span between = overlap(axis, target, chain->distance[order]);
    const cell_span last =
        overlap(axis, between.first + between.count - 1, chain->distance[!order]);
    low = min_int(low, overlap(axis, between.first, chain->distance[!order]).first);
    end = max_int(end, last.first + last.count);
  }
  return (cell_span){low, end - low, 0};
}

static void fill_rows(const grid_axis *axis, int target, const projections *chain,
                      const cell_rows *rows) {
  if (chain->count == 1) {
    cell_block identity = {0};
    for (int i = 0; i < axis->cell.points; i++)
      identity.weight[i][i] = 1;
    add_projection(axis, target, chain->distance[0], &identity, rows);
    return;
  }
  for (int order = 0; order < 2; order++) {
    const cell_span between = overlap(axis, target, chain->distance[order]);
    double edge = 0;
    for (int s = 0; s < between.count; s++) {
      const cell_block outer = next_block(axis, target, &between, s, &edge);
      add_projection(axis, between.first + s, chain->distance[!order], &outer, rows);
    }
  }
  for (int i = 0; i < axis->cell.points * rows->width; i++)
    rows->weight[i] /= 2;
}

static icosa_status project(const grid_axis *axis, const projections *chain, arena *memory,
                            banded *op, icosa_error *error) {
  const int n = axis->cell.points;
  int most = 0;
  for (int target = 0; target < axis->cells; target++)
    most = max_int(most, reach_of(axis, target, chain).count);
  TRY(allocate(axis->nodes, most * n, memory, op, error));
  for (int target = 0; target < axis->cells; target++) {
    const cell_span span = reach_of(axis, target, chain);
    /* Unused columns go on the side of the target, so that the reach does not grow. */
    const int first = span.first - (span.first + span.count / 2 > target ? most - span.count : 0);
    fill_rows(axis, target, chain, &(cell_rows){row_of(op, target * n), op->width, first});
    for (int i = 0; i < n; i++)
      op->start[target * n + i] = axis_first_node(axis, first);
  }
  return ICOSA_OK;
}

static double shortest_way(const grid_axis *axis, double distance) {
  return axis->periodic ? remainder(distance, axis_length(axis)) : distance;
}

icosa_status damped_operator(const grid_axis *axis, double distance, double spread, arena *memory,
                             banded *shift, icosa_error *error) {
  const projections chain = {
      2, {shortest_way(axis, distance / 2 - spread), shortest_way(axis, distance / 2 + spread)}};
  TRY(project(axis, &chain, memory, shift, error));
  find_range(shift);
  return ICOSA_OK;
}

static void filter_degree(const basis *cell, int degree, double share, const cell_rows *rows) {
  double mode[MAX_POINTS];
  for (int i = 0; i < cell->points; i++)
    mode[i] = legendre_mode(degree, cell->point[i]);
  for (int k = 0; k < rows->width; k++) {
    double amount = 0;
    for (int i = 0; i < cell->points; i++)
      amount += cell->weight[i] * mode[i] * rows->weight[i * rows->width + k];
    for (int i = 0; i < cell->points; i++)
      rows->weight[i * rows->width + k] -= share * amount * mode[i];
  }
}

icosa_status filtered_operator(const grid_axis *axis, double distance, double length, arena *memory,
                               banded *shift, icosa_error *error) {
  const int n = axis->cell.points;
  TRY(project(axis, &(projections){1, {shortest_way(axis, distance)}}, memory, shift, error));
  for (int cell = 0; cell < axis->cells; cell++)
    for (int degree = 1; degree < n; degree++)
      filter_degree(&axis->cell, degree,
                    filtered_share(axis_width(axis, cell) / n / length, degree, n - 1),
                    &(cell_rows){row_of(shift, cell * n), shift->width, 0});
  find_range(shift);
  return ICOSA_OK;
}

icosa_status shift_operator(const grid_axis *axis, shift_method method, double distance,
                            arena *memory, banded *shift, icosa_error *error) {
  distance = shortest_way(axis, distance);
  if (distance == 0 || method == BY_WHOLE_NODES)
    TRY(move(axis, (int)lround(distance / axis_width(axis, 0)), memory, shift, error));
  else if (method == BY_PROJECTION)
    TRY(project(axis, &(projections){1, {distance}}, memory, shift, error));
  else
    TRY(interpolate(axis, distance, memory, shift, error));
  find_range(shift);
  return ICOSA_OK;
}

icosa_status quadrature_create(const grid_axis *axis, double length, arena *memory,
                               quadrature *rule, icosa_error *error) {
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
    rule->share[row] = b->weight[point] * axis_width_in_box(axis, cell) /
                       (axis_side(axis, 1) - axis_side(axis, 0));
    basis_slopes(b, b->point[point], row_of(&rule->slope, row));
    for (int k = 0; k < b->points; k++)
      row_of(&rule->slope, row)[k] *= length / width;
  }
  find_range(&rule->value);
  find_range(&rule->slope);
  return ICOSA_OK;
}
