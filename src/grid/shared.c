/* What both kinds of grid do alike. */
#include "base/error.h"
#include "grid/kinds.h"
#include "parallel/ranks.h"

void grid_describe_axis(flow_grid *g, int a, const grid_axis *axis) {
  g->from[a] = axis_edge(axis, 0), g->to[a] = axis_edge(axis, axis->cells);
  g->length[a] = axis_length(axis);
  g->periodic[a] = axis->periodic, g->uniform[a] = axis->uniform;
  g->smallest_cell[a] = axis_smallest_cell(axis);
  if (!axis->periodic)
    g->boundary_cell[a] = fmax(axis_width(axis, 0), axis_width(axis, axis->cells - 1));
  g->cells[a] = axis->cells, g->nodes[a] = axis->nodes, g->edges[a] = axis->all_edges;
}

icosa_status gather_wall_points(wall_point *points, double *is_wall, size_t nodes, int64_t *count,
                                icosa_error *error) {
  TRY(ranks_sum((double *)points, nodes * sizeof(wall_point) / sizeof(double), error));
  TRY(ranks_sum(is_wall, nodes, error));
  for (size_t i = *count = 0; i < nodes; i++)
    if (is_wall[i] > 0) points[(*count)++] = points[i];
  return ICOSA_OK;
}
