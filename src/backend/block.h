/* The flow on a box of nodes, read from the back end, and every quantity that follows from it. */
#pragma once

#include "grid/box/plan.h"

typedef struct {
  const step_plan *plan;
  grid_axis axes[3];
  box nodes;
  const void *moments;
} flow_patch;

flow_patch patch_of(const step_plan *plan, const box *nodes, const void *moments);

/* Reads the moments at some of this rank's nodes, which may be none. */
icosa_status patch_read(backend *engine, box nodes, arena *memory, flow_patch *patch,
                        icosa_error *error);

/* Narrows a box to the nodes that one cell along an axis needs. */
void box_take_cell(const grid_axis *axis, int a, int cell, box *nodes);

/* Within each of the patch's fields. The node after a wrapping axis's last is its first. */
int64_t patch_index(const flow_patch *patch, const int node[3]);

local_flow flow_at_node(const flow_patch *patch, const int node[3], bool gradients);

/* In the case's units. A node that two cells share takes the gradient of the upper one. Without
 * `gradients`, the quantities that need them are 0. */
void patch_at_node(const flow_patch *patch, const int node[3], bool gradients,
                   double values[ICOSA_QUANTITIES]);

/* Neighbouring quantities of `nodes` nodes along x, node by node and in the run's precision. The
 * node after a wrapping axis's last is its first. */
void patch_along_row(const flow_patch *patch, const int first_node[3], int nodes,
                     icosa_quantity first, int quantities, void *out);

/* Calls `visit` for each node that this rank owns, reading one layer of the grid at a time. */
typedef void (*node_visitor)(void *context, const int node[3],
                             const double values[ICOSA_QUANTITIES]);
icosa_status visit_nodes(backend *engine, node_visitor visit, void *context, icosa_error *error);
