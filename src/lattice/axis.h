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
  int layer_cells[2]; /* at each end of the whole axis, outside the user's box */
} grid_axis;

icosa_status axis_create(const icosa_axis *given, basis cell, bool periodic, arena *memory,
                         grid_axis *axis, icosa_error *error);

/* Adds the cells of absorbing layers to a whole axis. They are as wide as its outermost ones. */
icosa_status axis_add_layers(grid_axis *axis, const int cells[2], arena *memory,
                             icosa_error *error);

/* The part's nodes from `from` up to `to` lie in the box and belong to it alone. The first of them
 * has the number `first` among the box's nodes. */
typedef struct {
  int from, to, first;
} box_nodes;

box_nodes axis_box_nodes(const grid_axis *axis);

/* The position of a side of the box, and the point of the box that is nearest to a node. */
double axis_side(const grid_axis *axis, int side);
double axis_position_in_box(const grid_axis *axis, int node);

/* The width of a cell, or 0 if it lies in a layer. */
double axis_width_in_box(const grid_axis *axis, int cell);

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

/* The cell of the box that holds x, or the nearest. */
int axis_find_cell(const grid_axis *axis, double x);

/* A node's share in the mean over the box, and the length that it stands for there. */
double axis_node_length(const grid_axis *whole, int node);
double axis_node_start(const grid_axis *whole, int node); /* where that length begins */
double axis_node_share(const grid_axis *whole, int node);

double axis_length(const grid_axis *axis);
double axis_smallest_cell(const grid_axis *axis);

/* The most cells that one shift can span. */
int axis_cells_spanned(const grid_axis *axis, double distance);
