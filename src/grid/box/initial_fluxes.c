#include "grid/box/subdomain.h"

#include "base/error.h"
#include "grid/box/snapshot.h"
#include "grid/initial_departure.h"
#include "plan/model_setup.h"

static void add_at_node(const model *m, const flow_block *block, const int at[3], void *values,
                        int64_t index, int64_t stride) {
  const step_plan *plan = block->plan;
  const local_flow flow = flow_at_node(block, at, true);
  if (flow.moment[MOMENT_SOLID] > 0) return;
  double added[MAX_ARRAYS];
  memset(added, 0, (size_t)plan->populations * sizeof *added);
  add_initial_departure(m, plan, &flow, added);
  for (int array = 0; array < plan->populations; array++, index += stride)
    plan_put(plan, values, index, plan_get(plan, values, index) + added[array]);
}

static icosa_status add_by_layers(box_subdomain *sub, flow_snapshot *snapshot, icosa_error *error) {
  const step_plan *plan = &sub->plan;
  backend *engine = sub->engine;
  TRY(snapshot_take(sub, true, snapshot, error));
  const int outer = plan->dimensions - 1, layers = plan->axis[outer].grid.nodes,
            columns = plan->axis[0].grid.nodes;
  node_range layer = plan_range(plan);
  layer.to[outer] = 1;
  const int64_t nodes = count_nodes(&layer);
  void *values =
      arena_alloc(&snapshot->memory, (size_t)(nodes * plan->populations), plan_value_size(plan));
  array_slice *slices = ARENA_NEW(&snapshot->memory, array_slice, plan->populations);
  model *m = ARENA_NEW(&snapshot->memory, model, 1);
  if (!values || !slices || !m) return OUT_OF_MEMORY(error);
  set_up_model(plan, m);
  for (; layer.from[outer] < layers; layer.from[outer]++, layer.to[outer]++) {
    for (int array = 0; array < plan->populations; array++)
      slices[array] = (array_slice){array, layer};
    TRY(engine->ops->copy_slices(engine, plan->populations, slices, values, TO_HOST, error));
#pragma omp parallel for num_threads(plan->threads)
    for (int64_t i = 0; i < nodes; i++)
      add_at_node(m, &snapshot->block,
                  (int[]){(int)(i % columns), layer.from[1] + (int)(i / columns), layer.from[2]},
                  values, i, nodes);
    TRY(engine->ops->copy_slices(engine, plan->populations, slices, values, FROM_HOST, error));
  }
  return ICOSA_OK;
}

icosa_status add_initial_fluxes(box_subdomain *sub, icosa_error *error) {
  flow_snapshot snapshot = {0};
  const icosa_status status = add_by_layers(sub, &snapshot, error);
  arena_free(&snapshot.memory);
  return status;
}
