#include "backend/block.h"

#include "base/error.h"
#include "base/numbers.h"
#include "kernels/physics/quantities.h"

#include <stdlib.h>
#include <string.h>

flow_block block_of(const step_plan *plan, const node_range *nodes, const void *moments) {
  const axis_plan *axis = plan->axis;
  return (flow_block){plan, {axis[0].grid, axis[1].grid, axis[2].grid}, *nodes, moments};
}

icosa_status block_read(backend *engine, node_range nodes, arena *memory, flow_block *block,
                        icosa_error *error) {
  const step_plan *plan = engine->plan;
  void *values =
      arena_alloc(memory, (size_t)(count_nodes(&nodes) * plan->moments), plan_value_size(plan));
  *block = block_of(plan, &nodes, values);
  if (!values) return OUT_OF_MEMORY(error);
  return count_nodes(&nodes) ? engine->ops->read_moments(engine, &nodes, values, error) : ICOSA_OK;
}

void range_take_cell(const grid_axis *axis, int a, int cell, node_range *nodes) {
  const int first = axis_first_node(axis, cell), end = first + axis->cell.points;
  nodes->from[a] =
      end > axis->nodes ? 0 : first; /* the last cell of a wrapping axis ends on node 0 */
  nodes->to[a] = min_int(end, axis->nodes);
}

int64_t block_index(const flow_block *block, const int node[3]) {
  int64_t index = 0;
  for (int a = 2; a >= 0; a--) {
    const int wrapped = node[a] == block->axes[a].nodes ? 0 : node[a];
    index = index * (block->nodes.to[a] - block->nodes.from[a]) + (wrapped - block->nodes.from[a]);
  }
  return index;
}

static void add_node(const flow_block *block, const int node[3], double weight,
                     double sums[MAX_MOMENTS]) {
  const step_plan *plan = block->plan;
  const int64_t index = block_index(block, node), count = count_nodes(&block->nodes);
  for (int field = 0; field < plan->moments; field++)
    sums[field] += weight * plan_get(plan, block->moments, index + field * count);
}

/* The weights that give the slope along an axis at a node, from the nodes of its cell. */
typedef struct {
  int first, points;
  double weight[MAX_POINTS];
} slope_rule;

static slope_rule slope_rule_at(const flow_block *block, int a, int node) {
  const grid_axis *axis = &block->axes[a];
  int cell, point;
  axis_locate_node(axis, node, &cell, &point);
  slope_rule rule = {.first = node - point, .points = axis->cell.points};
  /* The slopes of the rank's first cell serve any other, once scaled. */
  const double scale = axis_width(axis, 0) / axis_width(axis, cell) /
                       (block->plan->units.speed * block->plan->units.time);
  for (int k = 0; k < rule.points; k++)
    rule.weight[k] = scale * block->plan->axis[a].rule.slope.weight[point * rule.points + k];
  return rule;
}

local_flow flow_at_node(const flow_block *block, const int node[3], bool gradients) {
  local_flow flow = {0};
  add_node(block, node, 1, flow.moment);
  for (int a = 0; a < 3 && a < block->plan->dimensions && gradients; a++) {
    const slope_rule rule = slope_rule_at(block, a, node[a]);
    int other[3] = {node[0], node[1], node[2]};
    for (int k = 0; k < rule.points; k++) {
      other[a] = rule.first + k;
      add_node(block, other, rule.weight[k], flow.slope[a]);
    }
  }
  return flow;
}

void block_at_node(const flow_block *block, const int node[3], bool gradients,
                   double values[ICOSA_QUANTITIES]) {
  const local_flow flow = flow_at_node(block, node, gradients);
  UNROLL
  for (int q = 0; q < ICOSA_QUANTITIES; q++)
    values[q] = quantity_of(&block->plan->units, &flow, q);
}

/* What the gradients along one row share: the other rows that they read, and with which weights. */
typedef struct {
  int64_t own, other[2][MAX_POINTS];
  slope_rule across[2];
} row_stencil;

static row_stencil stencil_of_row(const flow_block *block, const int node[3], bool gradients) {
  row_stencil rows = {.own = block_index(block, node) - node[0]};
  for (int a = 1; a < 3 && a < block->plan->dimensions && gradients; a++) {
    rows.across[a - 1] = slope_rule_at(block, a, node[a]);
    int other[3] = {node[0], node[1], node[2]};
    for (int k = 0; k < rows.across[a - 1].points; k++) {
      other[a] = rows.across[a - 1].first + k;
      rows.other[a - 1][k] = block_index(block, other) - node[0];
    }
  }
  return rows;
}

static void slopes_in_row(const flow_block *block, const row_stencil *rows, int x,
                          local_flow *flow) {
  const step_plan *plan = block->plan;
  const int64_t field_size = count_nodes(&block->nodes);
  const slope_rule along = slope_rule_at(block, 0, x);
  for (int a = 0; a < 3; a++) {
    const slope_rule *rule = a ? &rows->across[a - 1] : &along;
    double sums[MOMENT_TEMPERATURE] = {0};
    for (int k = 0; k < rule->points; k++) {
      const int column = rule->first + k == block->axes[0].nodes ? 0 : rule->first + k;
      const int64_t index = a ? rows->other[a - 1][k] + x : rows->own + column;
      for (int field = 0; field < MOMENT_TEMPERATURE; field++)
        sums[field] += rule->weight[k] * plan_get(plan, block->moments, index + field * field_size);
    }
    memcpy(flow->slope[a], sums, sizeof sums);
  }
}

void block_along_row(const flow_block *block, const int first_node[3], int nodes,
                     icosa_quantity first, int quantities, void *out) {
  const step_plan *plan = block->plan;
  int node[3];
  for (int a = 0; a < 3; a++)
    node[a] = first_node[a] % block->axes[a].nodes;
  const bool gradients = NEEDS_GRADIENTS(first);
  const row_stencil rows = stencil_of_row(block, node, gradients);
  const int64_t field_size = count_nodes(&block->nodes);
  local_flow flow = {0};
  for (int64_t i = 0, x = node[0]; i < nodes; i++, x = x + 1 == block->axes[0].nodes ? 0 : x + 1) {
    if (gradients) slopes_in_row(block, &rows, (int)x, &flow);
    for (int field = 0; field < plan->moments && !gradients; field++)
      flow.moment[field] = plan_get(plan, block->moments, rows.own + x + field * field_size);
    for (int c = 0; c < quantities; c++)
      plan_put(plan, out, i * quantities + c,
               quantity_of(&block->plan->units, &flow, (int)first + c));
  }
}

icosa_status visit_nodes(backend *engine, node_visitor visit, void *context, icosa_error *error) {
  const axis_plan *axis = engine->plan->axis;
  node_range layer = {{0}, {axis_own_nodes(&axis[0].grid), axis_own_nodes(&axis[1].grid), 1}};
  void *buffer = heap_new((size_t)count_nodes(&layer) * MAX_MOMENTS * sizeof(double));
  icosa_status status = buffer ? ICOSA_OK : OUT_OF_MEMORY(error);
  for (; status == ICOSA_OK && layer.from[2] < axis_own_nodes(&axis[2].grid);
       layer.from[2]++, layer.to[2]++) {
    const flow_block block = block_of(engine->plan, &layer, buffer);
    status = engine->ops->read_moments(engine, &layer, buffer, error);
    if (status != ICOSA_OK) break;
    FOR_EACH_NODE (node, layer) {
      double values[ICOSA_QUANTITIES];
      block_at_node(&block, node, false, values);
      visit(context, node, values);
    }
  }
  free(buffer);
  return status;
}
