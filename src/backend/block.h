/* The flow on a block of nodes, read from the back end, and every quantity that follows from it. */
#pragma once

#include "grid/box/plan.h"

typedef struct {
  const step_plan *plan;
  grid_axis axes[3];
  node_range nodes;
  const void *moments;
} flow_block;

flow_block block_of(const step_plan *plan, const node_range *nodes, const void *moments);

/* Reads the moments at some of this rank's nodes, which may be none. */
icosa_status block_read(backend *engine, node_range nodes, arena *memory, flow_block *block,
                        icosa_error *error);

/* Narrows a range to the nodes that one cell along an axis needs. */
void range_take_cell(const grid_axis *axis, int a, int cell, node_range *nodes);

/* The index within each of the block's fields. The node after a periodic axis's last is its first.
 */
int64_t block_index(const flow_block *block, const int node[3]);

local_flow flow_at_node(const flow_block *block, const int node[3], bool gradients);

/* In the case's units. A node that two cells share takes the gradient of the upper one. Without
 * `gradients`, the quantities that need them are 0. */
void block_at_node(const flow_block *block, const int node[3], bool gradients,
                   double values[ICOSA_QUANTITIES]);

/* Gives consecutive quantities at `nodes` nodes along x, node by node and in the run's precision.
 * The node after a periodic axis's last is its first. */
void block_along_row(const flow_block *block, const int first_node[3], int nodes,
                     icosa_quantity first, int quantities, void *out);

/* Calls `visit` for each node that this rank owns, reading one layer of the grid at a time. */
typedef void (*node_visitor)(void *context, const int node[3],
                             const double values[ICOSA_QUANTITIES]);
icosa_status visit_nodes(backend *engine, node_visitor visit, void *context, icosa_error *error);
