#include "grid/box/subdomain.h"

#include "base/error.h"
#include "base/numbers.h"
#include "grid/box/evaluate.h"
#include "problem/forces.h"
#include "problem/states.h"

#include <string.h>

typedef struct {
  double time;
  int first_field;
} field_job;

static icosa_status force_at(const evaluated_node *node, double *fields, icosa_error *error) {
  if (node->sub->force_is_uniform) return ICOSA_OK;
  return lattice_force(node->sub->domain, node->position, ((const field_job *)node->context)->time,
                       fields, error);
}

static icosa_status sponges_at(const evaluated_node *node, double *fields, icosa_error *error) {
  return sponge_targets(node->sub->domain, node->position, ((const field_job *)node->context)->time,
                        true, fields, error);
}

static icosa_status send_fields(box_subdomain *sub, const evaluation *done, icosa_error *error) {
  return send_evaluated(sub, done, ((const field_job *)done->context)->first_field, done->fields,
                        error);
}

/* A held mass flux needs the plan's acceleration for itself. */
static void set_uniform_force(box_subdomain *sub, bool uniform, const double force[3]) {
  const bool free = !sub->domain->problem.mass_flux.held;
  sub->force_is_uniform = uniform && free;
  for (int a = 0; a < 3 && free; a++)
    sub->plan.acceleration[a] = uniform ? force[a] : 0;
}

/* This rank's nodes within a sponge, which may be none. */
static node_range sponge_nodes(const box_subdomain *sub, const domain_boundary *b) {
  node_range nodes = plan_range(&sub->plan);
  const int a = b->axis;
  const int count = nodes.to[a];
  nodes.to[a] = 0;
  for (int i = 0; i < count; i++) {
    const double x = position_of_node(sub, a, i);
    if (sponge_rate(sub->domain, b, (double[3]){x, x, x}) == 0) continue;
    if (nodes.to[a] == 0) nodes.from[a] = i;
    nodes.to[a] = i + 1;
  }
  return nodes;
}

icosa_status forcing_update(box_subdomain *sub, int64_t step, bool all, icosa_error *error) {
  const flow_domain *domain = sub->domain;
  const step_plan *plan = &sub->plan;
  const double time = (double)step * sub->domain->unit.time;
  if (plan->force_field >= 0 && (all || force_changes(domain))) {
    const bool fields_are_zero = sub->force_is_uniform;
    double force[3];
    set_uniform_force(sub, uniform_force(sub->domain, step, force), force);
    if (!fields_are_zero || !sub->force_is_uniform)
      TRY(evaluate_range(sub, plan_range(plan), force_at, &(field_job){time, plan->force_field}, 3,
                         send_fields, error));
  }
  FOR_EACH_BOUNDARY (b, domain) {
    if (plan->sponge_field < 0 || (!all && !sponge_changes(b))) continue;
    const node_range nodes = sponge_nodes(sub, b);
    if (count_nodes(&nodes))
      TRY(evaluate_range(sub, nodes, sponges_at, &(field_job){time, plan->sponge_field},
                         STATE_MOMENTS, send_fields, error));
  }
  return ICOSA_OK;
}

/* Counts over the whole grid, so that all ranks take the same number of steps at a time. */
static double values_a_step(const flow_domain *domain, bool uniform) {
  double each = force_changes(domain) && !uniform ? domain->set.dimensions : 0;
  FOR_EACH_BOUNDARY (b, domain) {
    const icosa_sponge *sponge = &b->sponge;
    const grid_axis *axis = &axes_of(domain->grid)[b->axis];
    if (!sponge_changes(b)) continue;
    const int cell = axis_find_cell(axis, b->side ? axis_side(axis, 1) - sponge->width
                                                  : axis_side(axis, 0) + sponge->width);
    each += (double)STATE_MOMENTS * (b->side ? axis->cells - cell : cell + 1) / axis->cells;
  }
  return each * (double)stepped_nodes(&domain->derived);
}

/* There are at least two, since a graph holds two steps. */
static int levels_ahead(const flow_domain *domain, bool uniform) {
  enum { MAX_TIME_LEVELS = 32, MAX_VALUES = 1 << 22 };
  int time_levels = MAX_TIME_LEVELS;
  while (time_levels > 2 && time_levels * values_a_step(domain, uniform) > MAX_VALUES)
    time_levels /= 2;
  return time_levels;
}

double forcing_values_ahead(const flow_domain *domain) {
  const bool uniform = uniform_force(domain, 0, (double[3]){0});
  return levels_ahead(domain, uniform) * values_a_step(domain, uniform);
}

static void add_slice(level_layout *layout, node_range nodes, int first_field, int fields,
                      bool uniform) {
  const int64_t row = nodes.to[0] - nodes.from[0], varies = !uniform;
  const field_slice slice = {nodes,
                             first_field,
                             fields,
                             layout->level_size,
                             {varies, varies * row, varies * row * (nodes.to[1] - nodes.from[1])},
                             uniform ? 1 : count_nodes(&nodes)};
  if (count_nodes(&nodes) == 0) return;
  layout->slices[layout->count++] = slice;
  layout->level_size += fields * slice.field_stride;
}

static level_layout lay_out_level(const box_subdomain *sub, bool uniform) {
  const flow_domain *domain = sub->domain;
  const step_plan *plan = &sub->plan;
  level_layout layout = {0};
  if (force_changes(domain))
    add_slice(&layout, plan_range(plan), plan->force_field, plan->dimensions, uniform);
  FOR_EACH_BOUNDARY (b, domain)
    if (sponge_changes(b))
      add_slice(&layout, sponge_nodes(sub, b), plan->sponge_field, STATE_MOMENTS, false);
  return layout;
}

static icosa_status evaluate_slice(box_subdomain *sub, const field_slice *slice, int64_t step,
                                   char *level, icosa_error *error) {
  const bool is_force = slice->first_field == sub->plan.force_field;
  const field_job job = {(double)step * sub->domain->unit.time, slice->first_field};
  evaluation nodes = {is_force ? force_at : sponges_at,
                      &job,
                      slice->nodes,
                      slice->fields,
                      level + (size_t)slice->offset * plan_value_size(&sub->plan),
                      .field_stride = slice->field_stride};
  memcpy(nodes.stride, slice->stride, sizeof nodes.stride);
  if (slice->stride[0] == 0) /* the value is uniform, so one node is enough */
    nodes.nodes = (node_range){.to = {1, 1, 1}};
  return evaluate_nodes(sub, &nodes, error);
}

icosa_status forcing_evaluate_ahead(box_subdomain *sub, int64_t first, int64_t *steps,
                                    icosa_error *error) {
  const flow_domain *domain = sub->domain;
  forcing_batch *batch = &sub->ahead;
  const bool uniform = force_changes(domain) && uniform_force(domain, first, (double[3]){0});
  const int most = levels_ahead(domain, uniform);
  batch->time_levels = 1;
  while (batch->time_levels < most && batch->time_levels < *steps &&
         (!uniform || uniform_force(domain, first + batch->time_levels, (double[3]){0})))
    batch->time_levels++;
  *steps = batch->time_levels;
  if (force_changes(domain)) set_uniform_force(sub, false, NULL);
  batch->layout = lay_out_level(sub, uniform);
  const size_t bytes = (size_t)batch->layout.level_size * plan_value_size(&sub->plan);
  if (batch->memory.bytes < most * bytes) {
    arena_free(&batch->memory);
    batch->values = arena_alloc(&batch->memory, (size_t)most, bytes);
    if (!batch->values) return OUT_OF_MEMORY(error);
  }
  for (int level = 0; level < batch->time_levels; level++)
    for (int i = 0; i < batch->layout.count; i++)
      TRY(evaluate_slice(sub, &batch->layout.slices[i], first + level,
                         batch->values + level * bytes, error));
  return ICOSA_OK;
}
