#include "lattice/axis.h"

#include "base/error.h"
#include "base/numbers.h"

#include <math.h>

static int node_count(const basis *cell, int cells, bool wraps) {
  return cells * cell->stride + (wraps ? 0 : cell->points - cell->stride);
}

icosa_status axis_create(const icosa_axis *given, basis cell, bool periodic, arena *memory,
                         grid_axis *axis, icosa_error *error) {
  const int cells = given->cells, nodes = node_count(&cell, cells, periodic);
  double *edges = ARENA_NEW(memory, double, cells + 1);
  if (!edges) return OUT_OF_MEMORY(error);
  for (int i = 0; i <= cells; i++)
    edges[i] = given->edges ? given->edges[i] : given->from + (given->to - given->from) * i / cells;
  if (!given->edges) edges[cells] = given->to;
  const double width = (edges[cells] - edges[0]) / cells;
  const double rounding = 1e-15 * (fabs(edges[0]) + fabs(edges[cells]));
  bool uniform = true;
  for (int i = 0; i <= cells; i++)
    uniform &= fabs(edges[i] - (edges[0] + i * width)) <= rounding;
  *axis = (grid_axis){.cell = cell,
                      .cells = cells,
                      .nodes = nodes,
                      .periodic = periodic,
                      .wraps = periodic,
                      .uniform = uniform,
                      .all_cells = cells,
                      .all_nodes = nodes,
                      .all_edges = edges};
  return ICOSA_OK;
}

icosa_status axis_add_layers(grid_axis *axis, const int cells[2], arena *memory,
                             icosa_error *error) {
  const int inner = axis->cells, all = cells[0] + inner + cells[1];
  double *edges = ARENA_NEW(memory, double, all + 1);
  if (!edges) return OUT_OF_MEMORY(error);
  for (int i = 0; i <= all; i++) {
    const int edge = max_int(0, min_int(inner, i - cells[0]));
    edges[i] =
        axis->all_edges[edge] + (i - cells[0] - edge) * axis_width(axis, min_int(edge, inner - 1));
  }
  axis->cells = axis->all_cells = all, axis->all_edges = edges;
  axis->nodes = axis->all_nodes = node_count(&axis->cell, all, axis->wraps);
  axis->layer_cells[0] = cells[0], axis->layer_cells[1] = cells[1];
  return ICOSA_OK;
}

box_nodes axis_box_nodes(const grid_axis *axis) {
  const int before = axis->layer_cells[0] * axis->cell.stride,
            end = axis->all_nodes - axis->layer_cells[1] * axis->cell.stride,
            from = max_int(0, before - axis->first_node);
  return (box_nodes){from, min_int(axis_own_nodes(axis), end - axis->first_node),
                     axis->first_node + from - before};
}

double axis_side(const grid_axis *axis, int side) {
  return axis->all_edges[side ? axis->all_cells - axis->layer_cells[1] : axis->layer_cells[0]];
}

double axis_position_in_box(const grid_axis *axis, int node) {
  return fmax(axis_side(axis, 0), fmin(axis_side(axis, 1), axis_position(axis, node)));
}

double axis_width_in_box(const grid_axis *axis, int cell) {
  const int index = axis->first_cell + cell;
  const bool outside =
      index < axis->layer_cells[0] || index >= axis->all_cells - axis->layer_cells[1];
  return outside && !axis->periodic ? 0 : axis_width(axis, cell);
}

grid_axis flat_axis(void) {
  static const double edges[] = {0, 1};
  return (grid_axis){.cell = {.points = 1, .stride = 1, .weight = {1}},
                     .cells = 1,
                     .nodes = 1,
                     .periodic = true,
                     .wraps = true,
                     .uniform = true,
                     .all_cells = 1,
                     .all_nodes = 1,
                     .all_edges = edges};
}

grid_axis axis_part(const grid_axis *whole, int index, int parts) {
  grid_axis part = *whole;
  part.first_cell = (int)((int64_t)whole->cells * index / parts);
  part.cells = (int)((int64_t)whole->cells * (index + 1) / parts) - part.first_cell;
  part.first_node = part.first_cell * whole->cell.stride;
  part.wraps = whole->wraps && parts == 1;
  part.nodes = node_count(&part.cell, part.cells, part.wraps);
  return part;
}

int axis_own_nodes(const grid_axis *axis) {
  const bool last = axis->first_cell + axis->cells == axis->all_cells;
  return last ? axis->all_nodes - axis->first_node : axis->cells * axis->cell.stride;
}

double axis_length(const grid_axis *axis) {
  return axis->all_edges[axis->all_cells] - axis->all_edges[0];
}

double axis_edge(const grid_axis *axis, int cell) {
  return axis->all_edges[axis->first_cell + cell];
}

double axis_width(const grid_axis *axis, int cell) {
  /* One width for all gives every cell of a uniform axis the very same operator. */
  if (axis->uniform) return axis_length(axis) / axis->all_cells;
  const int n = axis->all_cells;
  int image = modulo(axis->first_cell + cell, axis->periodic ? n : 2 * n);
  if (image >= n) image = 2 * n - 1 - image;
  return axis->all_edges[image + 1] - axis->all_edges[image];
}

int axis_first_node(const grid_axis *axis, int cell) {
  const int unshared = axis->wraps ? 0 : axis->cell.points - axis->cell.stride;
  return cell * axis->cell.stride + (cell < 0 ? -unshared : cell >= axis->cells ? unshared : 0);
}

void axis_locate_node(const grid_axis *axis, int node, int *cell, int *point) {
  *cell = min_int(node / axis->cell.stride, axis->cells - 1);
  *point = node - *cell * axis->cell.stride;
}

double axis_position(const grid_axis *axis, int node) {
  int cell, point;
  axis_locate_node(axis, node, &cell, &point);
  const double x = axis->cell.point[point], edge = axis_edge(axis, cell);
  return x == 1 ? axis_edge(axis, cell + 1) : edge + x * (axis_edge(axis, cell + 1) - edge);
}

int axis_find_cell(const grid_axis *axis, double x) {
  int low = axis->layer_cells[0], high = axis->cells - 1 - axis->layer_cells[1];
  while (low < high) {
    const int middle = (low + high + 1) / 2;
    if (axis_edge(axis, middle) <= x)
      low = middle;
    else
      high = middle - 1;
  }
  return low;
}

double axis_node_length(const grid_axis *whole, int node) {
  int cell, point;
  axis_locate_node(whole, node, &cell, &point);
  const basis *b = &whole->cell;
  double share = b->weight[point] * axis_width_in_box(whole, cell);
  if (point == 0 && b->stride < b->points && (cell > 0 || whole->periodic))
    share += b->weight[b->points - 1] * axis_width_in_box(whole, cell - 1);
  return share;
}

double axis_node_share(const grid_axis *whole, int node) {
  return axis_node_length(whole, node) / (axis_side(whole, 1) - axis_side(whole, 0));
}

double axis_smallest_cell(const grid_axis *axis) {
  if (axis->uniform) return axis_width(axis, 0);
  double smallest = INFINITY;
  for (int cell = 0; cell < axis->cells; cell++)
    smallest = fmin(smallest, axis_width(axis, cell));
  return smallest;
}

int axis_cells_spanned(const grid_axis *axis, double distance) {
  int most = 1, end = 0;
  double span = 0;
  for (int first = 0; first < axis->cells; span -= axis_width(axis, first++)) {
    while (span < distance * (1 - 1e-12) && end - first < axis->cells)
      span += axis_width(axis, end++);
    most = max_int(most, end - first);
  }
  return most;
}

double axis_node_start(const grid_axis *whole, int node) {
  int cell, point;
  axis_locate_node(whole, node, &cell, &point);
  const double width = axis_width(whole, cell), edge = axis_edge(whole, cell);
  double below = 0;
  for (int k = 0; k < point; k++)
    below += whole->cell.weight[k];
  /* The first node of a cell may also stand for the end of the cell before. */
  return point > 0 ? edge + below * width
                   : edge + whole->cell.weight[0] * width - axis_node_length(whole, node);
}
