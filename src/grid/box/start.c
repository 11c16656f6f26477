/* Sets the populations to the equilibrium of the initial flow. */
#include "base/error.h"
#include "grid/box/evaluate.h"
#include "grid/initial_limiter.h"
#include "problem/boundaries.h"
#include "problem/states.h"

/* The layer of a far field starts in its state. Any other continues the flow on its side. */
static icosa_status take_far_state(const evaluated_node *node, icosa_state *state,
                                   icosa_error *error) {
  const flow_domain *domain = node->sub->domain;
  FOR_EACH_BOUNDARY (b, domain) {
    const grid_axis *axis = &node->sub->plan.axis[b->axis].grid;
    const int index = axis->first_node + node->index[b->axis];
    if (!axis->layer_cells[b->side] || (b->side ? axis->all_nodes - 1 - index : index) >=
                                           axis->layer_cells[b->side] * axis->cell.stride)
      continue;
    const boundary_point point = boundary_point_at(domain, b, node->position);
    const boundary_condition *c;
    TRY(condition_at(&point, &c, error));
    if (c->type == ICOSA_FAR_FIELD)
      return flow_state_at(domain, &c->state, b->state_key, node->position, 0, state, error);
  }
  return ICOSA_OK;
}

static icosa_status initial_moments(const evaluated_node *node, double *fields,
                                    icosa_error *error) {
  icosa_state state;
  double moments[STATE_MOMENTS];
  TRY(initial_state_at(node->sub->domain, node->position, &state, error));
  if (node->sub->plan.has_layers) TRY(take_far_state(node, &state, error));
  state_to_moments(node->sub->domain, &state, false, moments);
  for (int field = 0; field < STATE_MOMENTS; field++)
    fields[field] = moments[field];
  return ICOSA_OK;
}

static int64_t offset_of(const evaluation *done, const int corner[3], const int node[3]) {
  int64_t offset = 0;
  for (int a = 0; a < 3; a++)
    offset += (corner[a] + node[a]) * done->stride[a];
  return offset;
}

static void limit_cell(const step_plan *plan, const evaluation *done, const int corner[3]) {
  enum { MAX_NODES = MAX_POINTS * MAX_POINTS * MAX_POINTS };
  const basis *cell = &plan->cell;
  const node_range nodes = {{0},
                            {cell->points, cell->points, plan->dimensions == 3 ? cell->points : 1}};
  double moments[MAX_NODES][STATE_MOMENTS], shares[MAX_NODES] = {0};
  FOR_EACH_NODE (node, nodes) {
    const int64_t index = range_index(&nodes, node[0], node[1], node[2]);
    shares[index] = cell->weight[node[0]] * cell->weight[node[1]] *
                    (plan->dimensions == 3 ? cell->weight[node[2]] : 1);
    for (int field = 0; field < STATE_MOMENTS; field++)
      moments[index][field] =
          plan_get(plan, done->values, offset_of(done, corner, node) + field * done->field_stride);
  }
  if (!limit_initial_cell(plan, shares, moments)) return;
  FOR_EACH_NODE (node, nodes)
    for (int field = 0; field < STATE_MOMENTS; field++)
      plan_put(plan, done->values, offset_of(done, corner, node) + field * done->field_stride,
               moments[range_index(&nodes, node[0], node[1], node[2])][field]);
}

static void limit_initial_cells(const box_subdomain *sub, const evaluation *done) {
  const step_plan *plan = &sub->plan;
  int cells[3];
  for (int a = 0; a < 3; a++)
    cells[a] = (done->nodes.to[a] - done->nodes.from[a]) / plan->axis[a].grid.cell.points;
  const int points = plan->axis[0].grid.cell.points;
#pragma omp parallel for num_threads(plan->threads)
  for (int64_t i = 0; i < (int64_t)cells[0] * cells[1] * cells[2]; i++)
    limit_cell(plan, done,
               (int[]){(int)(i % cells[0]) * points, (int)(i / cells[0] % cells[1]) * points,
                       (int)(i / cells[0] / cells[1]) * points});
}

static icosa_status start_layers(box_subdomain *sub, const evaluation *done, icosa_error *error) {
  if (sub->plan.positivity) limit_initial_cells(sub, done);
  return sub->engine->ops->write_equilibrium(sub->engine, &done->nodes, done->values, error);
}

icosa_status write_initial_flow(box_subdomain *sub, icosa_error *error) {
  return evaluate_range(sub, plan_range(&sub->plan), initial_moments, NULL, sub->plan.moments,
                        start_layers, error);
}
