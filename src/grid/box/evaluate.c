#include "grid/box/evaluate.h"

#include "base/error.h"
#include "base/numbers.h"

#include <stdatomic.h>
#include <string.h>

double position_of_node(const box_subdomain *sub, int a, int node) {
  const grid_axis *whole = &axes_of(sub->domain->grid)[a];
  node += sub->plan.axis[a].grid.first_node;
  return axis_position_in_box(whole, node == whole->nodes ? 0 : node);
}

static icosa_status evaluate_row(const box_subdomain *sub, const evaluation *job, int64_t row,
                                 icosa_error *error) {
  const int *from = job->nodes.from, rows = job->nodes.to[1] - from[1];
  const int y = (int)(row % rows), z = (int)(row / rows);
  double notes[ROW_NOTES / sizeof(double)] = {0};
  evaluated_node node = {
      sub,
      {0, position_of_node(sub, 1, from[1] + y), position_of_node(sub, 2, from[2] + z)},
      {0, from[1] + y, from[2] + z},
      0,
      job->context,
      notes};
  for (int x = 0; x < job->nodes.to[0] - from[0]; x++) {
    double fields[MAX_EVALUATED];
    node.offset = x * job->stride[0] + y * job->stride[1] + z * job->stride[2];
    node.index[0] = from[0] + x;
    node.position[0] = position_of_node(sub, 0, node.index[0]);
    for (int field = 0; field < job->fields; field++)
      fields[field] = plan_get(&sub->plan, job->values, node.offset + field * job->field_stride);
    TRY(job->function(&node, fields, error));
    for (int field = 0; field < job->fields; field++)
      plan_put(&sub->plan, job->values, node.offset + field * job->field_stride, fields[field]);
  }
  return ICOSA_OK;
}

icosa_status evaluate_nodes(const box_subdomain *sub, const evaluation *job, icosa_error *error) {
  const int64_t count = count_nodes(&job->nodes) / (job->nodes.to[0] - job->nodes.from[0]);
  _Atomic int64_t first_failure = count;
#pragma omp parallel for num_threads(sub->plan.threads) schedule(guided) if (count > 1)
  for (int64_t row = 0; row < count; row++) {
    icosa_error own;
    if (row > first_failure || evaluate_row(sub, job, row, &own) == ICOSA_OK) continue;
#pragma omp critical(icosa_first_failure)
    if (row < first_failure) {
      first_failure = row;
      *error = own;
    }
  }
  return first_failure == count ? ICOSA_OK : error->status;
}

static icosa_status evaluate_layers(box_subdomain *sub, evaluation job, layer_taker take,
                                    arena *scratch, icosa_error *error) {
  enum { NODES_AT_ONCE = 1 << 16 };
  const int outer = sub->plan.dimensions - 1, end = job.nodes.to[outer];
  const int all = end - job.nodes.from[outer];
  const int64_t layer = count_nodes(&job.nodes) / all;
  const int whole = sub->plan.positivity ? sub->plan.axis[outer].grid.cell.points : 1;
  const int layers = min_int(all, round_up(max_int(1, (int)(NODES_AT_ONCE / layer)), whole));
  const size_t bytes = (size_t)(layer * layers * job.fields) * plan_value_size(&sub->plan);
  job.values = arena_alloc(scratch, bytes, 1);
  if (!job.values) return OUT_OF_MEMORY(error);
  for (int first = job.nodes.from[outer]; first < end; first += layers) {
    job.nodes.from[outer] = first, job.nodes.to[outer] = min_int(first + layers, end);
    job.field_stride = count_nodes(&job.nodes);
    memset(job.values, 0, bytes);
    TRY(evaluate_nodes(sub, &job, error));
    TRY(take(sub, &job, error));
  }
  return ICOSA_OK;
}

icosa_status evaluate_range(box_subdomain *sub, node_range nodes, node_function function,
                            const void *context, int fields, layer_taker take, icosa_error *error) {
  const int64_t row = nodes.to[0] - nodes.from[0];
  const evaluation job = {function, context, nodes, fields,
                          .stride = {1, row, row * (nodes.to[1] - nodes.from[1])}};
  arena scratch = {0};
  const icosa_status status = evaluate_layers(sub, job, take, &scratch, error);
  arena_free(&scratch);
  return status;
}

icosa_status send_evaluated(box_subdomain *sub, const evaluation *done, int first, int count,
                            icosa_error *error) {
  array_slice slices[MAX_EVALUATED];
  for (int field = 0; field < count; field++)
    slices[field] = (array_slice){sub->plan.stepped_arrays + first + field, done->nodes};
  return sub->engine->ops->copy_slices(sub->engine, count, slices, done->values, FROM_HOST, error);
}
