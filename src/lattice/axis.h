/* One axis of the grid, or one rank's part of it: its cells and their nodes.
 *
 * A wrapping axis continues periodically. Any other has ghost cells beyond both ends, with nodes
 * -1, -2, ... and nodes, nodes + 1, ...; they share no node with the cells inside. They are the
 * next rank's cells, or the mirror image of the inner ones where the domain ends. */
#pragma once

#include "base/memory.h"
#include "lattice/basis.h"

typedef struct grid_axis {
  basis cell;
  int cells, nodes;
  bool periodic; /* the whole axis is periodic */
  bool wraps;    /* this part is the whole of a periodic axis */
  bool uniform;
  int first_cell, first_node; /* of this part within the whole */
  int all_cells, all_nodes;
  const double *all_edges;
} grid_axis;

icosa_status axis_create(const icosa_axis *given, basis cell, bool periodic, arena *memory,
                         grid_axis *axis, icosa_error *error);

/* The z axis of a 2-D grid: one node at 0. */
grid_axis flat_axis(void);

/* Part `index` of `parts`. A node on the seam between two parts is held by both. */
grid_axis axis_part(const grid_axis *whole, int index, int parts);

/* The nodes from 0 on that belong to this part alone. */
int axis_own_nodes(const grid_axis *axis);

/* These three count from the part's first cell and go on beyond its ends. */
double axis_edge(const grid_axis *axis, int cell);
double axis_width(const grid_axis *axis, int cell);
int axis_first_node(const grid_axis *axis, int cell);

/* The cell and the point within it of an inner node. */
void axis_locate_node(const grid_axis *axis, int node, int *cell, int *point);
double axis_position(const grid_axis *axis, int node);

/* The inner cell that holds x, or the nearest. */
int axis_find_cell(const grid_axis *axis, double x);

/* A node's share in the mean over the whole axis. */
double axis_node_share(const grid_axis *whole, int node);

double axis_length(const grid_axis *axis);
double axis_smallest_cell(const grid_axis *axis);

/* The most cells that one shift can span. */
int axis_cells_spanned(const grid_axis *axis, double distance);
