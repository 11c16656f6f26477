/* What both kinds of grid do alike. */
#include "grid/kinds.h"

void grid_describe_axis(flow_grid *g, int a, const grid_axis *axis) {
  g->from[a] = axis_edge(axis, 0), g->to[a] = axis_edge(axis, axis->cells);
  g->length[a] = axis_length(axis);
  g->periodic[a] = axis->periodic, g->uniform[a] = axis->uniform;
  g->smallest_cell[a] = axis_smallest_cell(axis);
  if (!axis->periodic)
    g->boundary_cell[a] = fmax(axis_width(axis, 0), axis_width(axis, axis->cells - 1));
  g->cells[a] = axis->cells, g->nodes[a] = axis->nodes, g->edges[a] = axis->all_edges;
}
