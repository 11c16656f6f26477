#include "backend/block.h"

#include "base/error.h"
#include "base/numbers.h"
#include "kernels/physics/quantities.h"

#include <stdlib.h>
#include <string.h>

flow_patch patch_of(const step_plan *plan, const box *nodes, const void *moments) {
  const axis_plan *axis = plan->axis;
  return (flow_patch){plan, {axis[0].grid, axis[1].grid, axis[2].grid}, *nodes, moments};
}

icosa_status patch_read(backend *engine, box nodes, arena *memory, flow_patch *patch,
                        icosa_error *error) {
  const step_plan *plan = engine->plan;
  void *values =
      arena_alloc(memory, (size_t)(box_nodes(&nodes) * plan->moments), plan_value_size(plan));
  *patch = patch_of(plan, &nodes, values);
  if (!values) return OUT_OF_MEMORY(error);
  return box_nodes(&nodes) ? engine->ops->read_moments(engine, &nodes, values, error) : ICOSA_OK;
}

void box_take_cell(const grid_axis *axis, int a, int cell, box *nodes) {
  const int first = axis_first_node(axis, cell), end = first + axis->cell.points;
  nodes->from[a] =
      end > axis->nodes ? 0 : first; /* the last cell of a wrapping axis ends on node 0 */
  nodes->to[a] = min_int(end, axis->nodes);
}

int64_t patch_index(const flow_patch *patch, const int node[3]) {
  int64_t index = 0;
  for (int a = 2; a >= 0; a--) {
    const int wrapped = node[a] == patch->axes[a].nodes ? 0 : node[a];
    index = index * (patch->nodes.to[a] - patch->nodes.from[a]) + (wrapped - patch->nodes.from[a]);
  }
  return index;
}

static void add_node(const flow_patch *patch, const int node[3], double weight,
                     double sums[MOST_MOMENTS]) {
  const step_plan *plan = patch->plan;
  const int64_t index = patch_index(patch, node), count = box_nodes(&patch->nodes);
  for (int field = 0; field < plan->moments; field++)
    sums[field] += weight * plan_get(plan, patch->moments, index + field * count);
}

/* The weights that give the slope along an axis at a node, from the nodes of its cell. */
typedef struct {
  int first, points;
  double weight[MAX_POINTS];
} slope_rule;

static slope_rule slope_rule_at(const flow_patch *patch, int a, int node) {
  const grid_axis *axis = &patch->axes[a];
  int cell, point;
  axis_locate_node(axis, node, &cell, &point);
  slope_rule rule = {.first = node - point, .points = axis->cell.points};
  /* The slopes of the rank's first cell serve any other, once scaled. */
  const double scale = axis_width(axis, 0) / axis_width(axis, cell) /
                       (patch->plan->units.speed * patch->plan->units.time);
  for (int k = 0; k < rule.points; k++)
    rule.weight[k] = scale * patch->plan->axis[a].rule.slope.weight[point * rule.points + k];
  return rule;
}

local_flow flow_at_node(const flow_patch *patch, const int node[3], bool gradients) {
  local_flow flow = {0};
  add_node(patch, node, 1, flow.moment);
  for (int a = 0; a < 3 && a < patch->plan->dimensions && gradients; a++) {
    const slope_rule rule = slope_rule_at(patch, a, node[a]);
    int other[3] = {node[0], node[1], node[2]};
    for (int k = 0; k < rule.points; k++) {
      other[a] = rule.first + k;
      add_node(patch, other, rule.weight[k], flow.slope[a]);
    }
  }
  return flow;
}

void patch_at_node(const flow_patch *patch, const int node[3], bool gradients,
                   double values[ICOSA_QUANTITIES]) {
  const local_flow flow = flow_at_node(patch, node, gradients);
  UNROLL
  for (int q = 0; q < ICOSA_QUANTITIES; q++)
    values[q] = quantity_of(&patch->plan->units, &flow, q);
}

/* What the gradients along one row share: the other rows that they read, and with which weights. */
typedef struct {
  int64_t own, other[2][MAX_POINTS];
  slope_rule across[2];
} row_stencil;

static row_stencil stencil_of_row(const flow_patch *patch, const int node[3], bool gradients) {
  row_stencil rows = {.own = patch_index(patch, node) - node[0]};
  for (int a = 1; a < 3 && a < patch->plan->dimensions && gradients; a++) {
    rows.across[a - 1] = slope_rule_at(patch, a, node[a]);
    int other[3] = {node[0], node[1], node[2]};
    for (int k = 0; k < rows.across[a - 1].points; k++) {
      other[a] = rows.across[a - 1].first + k;
      rows.other[a - 1][k] = patch_index(patch, other) - node[0];
    }
  }
  return rows;
}

static void slopes_in_row(const flow_patch *patch, const row_stencil *rows, int x,
                          local_flow *flow) {
  const step_plan *plan = patch->plan;
  const int64_t field_size = box_nodes(&patch->nodes);
  const slope_rule along = slope_rule_at(patch, 0, x);
  for (int a = 0; a < 3; a++) {
    const slope_rule *rule = a ? &rows->across[a - 1] : &along;
    double sums[MOMENT_TEMPERATURE] = {0};
    for (int k = 0; k < rule->points; k++) {
      const int column = rule->first + k == patch->axes[0].nodes ? 0 : rule->first + k;
      const int64_t index = a ? rows->other[a - 1][k] + x : rows->own + column;
      for (int field = 0; field < MOMENT_TEMPERATURE; field++)
        sums[field] += rule->weight[k] * plan_get(plan, patch->moments, index + field * field_size);
    }
    memcpy(flow->slope[a], sums, sizeof sums);
  }
}

void patch_along_row(const flow_patch *patch, const int first_node[3], int nodes,
                     icosa_quantity first, int quantities, void *out) {
  const step_plan *plan = patch->plan;
  int node[3];
  for (int a = 0; a < 3; a++)
    node[a] = first_node[a] % patch->axes[a].nodes;
  const bool gradients = NEEDS_GRADIENTS(first);
  const row_stencil rows = stencil_of_row(patch, node, gradients);
  const int64_t field_size = box_nodes(&patch->nodes);
  local_flow flow = {0};
  for (int64_t i = 0, x = node[0]; i < nodes; i++, x = x + 1 == patch->axes[0].nodes ? 0 : x + 1) {
    if (gradients) slopes_in_row(patch, &rows, (int)x, &flow);
    for (int field = 0; field < plan->moments && !gradients; field++)
      flow.moment[field] = plan_get(plan, patch->moments, rows.own + x + field * field_size);
    for (int c = 0; c < quantities; c++)
      plan_put(plan, out, i * quantities + c,
               quantity_of(&patch->plan->units, &flow, (int)first + c));
  }
}

icosa_status visit_nodes(backend *engine, node_visitor visit, void *context, icosa_error *error) {
  const axis_plan *axis = engine->plan->axis;
  box layer = {{0}, {axis_own_nodes(&axis[0].grid), axis_own_nodes(&axis[1].grid), 1}};
  void *buffer = heap_new((size_t)box_nodes(&layer) * MOST_MOMENTS * sizeof(double));
  icosa_status status = buffer ? ICOSA_OK : OUT_OF_MEMORY(error);
  for (; status == ICOSA_OK && layer.from[2] < axis_own_nodes(&axis[2].grid);
       layer.from[2]++, layer.to[2]++) {
    const flow_patch patch = patch_of(engine->plan, &layer, buffer);
    status = engine->ops->read_moments(engine, &layer, buffer, error);
    if (status != ICOSA_OK) break;
    FOR_EACH_NODE (node, layer) {
      double values[ICOSA_QUANTITIES];
      patch_at_node(&patch, node, false, values);
      visit(context, node, values);
    }
  }
  free(buffer);
  return status;
}
