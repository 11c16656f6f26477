#include "solver/snapshot.h"

#include "base/error.h"
#include "parallel/ranks.h"

#include <string.h>

/* Where the two boxes overlap, copies each field from one's values to the other's. */
static void copy_overlap(const step_plan *plan, const box *from, const void *source, const box *to,
                         void *target) {
  const int64_t size = (int64_t)plan_value_size(plan);
  box rows;
  for (int a = 0; a < 3; a++) {
    rows.from[a] = from->from[a] > to->from[a] ? from->from[a] : to->from[a];
    rows.to[a] = from->to[a] < to->to[a] ? from->to[a] : to->to[a];
  }
  const size_t bytes = (size_t)((rows.to[0] - rows.from[0]) * size);
  rows.to[0] = rows.from[0] + 1;
  for (int field = 0; field < plan->moments; field++)
    FOR_EACH_NODE (node, rows)
      memcpy((char *)target +
                 (field * box_nodes(to) + box_index(to, node[0], node[1], node[2])) * size,
             (const char *)source +
                 (field * box_nodes(from) + box_index(from, node[0], node[1], node[2])) * size,
             bytes);
}

static void *room_for(const step_plan *plan, const box *nodes, arena *memory) {
  return arena_alloc(memory, (size_t)(box_nodes(nodes) * plan->moments), plan_value_size(plan));
}

static icosa_status take_in_next_cell(const icosa_solver *solver, int a, bool closing,
                                      flow_snapshot *snapshot, icosa_error *error) {
  const step_plan *plan = &solver->plan;
  flow_patch *patch = &snapshot->patch;
  grid_axis *axis = &patch->axes[a];
  closing &= axis->periodic;
  const int lower =
      axis->first_cell == 0 && !closing
          ? NO_RANK
          : partition_neighbour(&solver->split, solver->domain.axes, icosa_rank(), a, 0);
  const bool last = axis->first_cell + axis->cells == axis->all_cells && !closing;
  const int upper =
      last ? NO_RANK : partition_neighbour(&solver->split, solver->domain.axes, icosa_rank(), a, 1);
  box first_cell = patch->nodes, next_cell = patch->nodes, grown = patch->nodes;
  first_cell.to[a] = axis->cell.points;
  next_cell.from[a] = axis->cells * axis->cell.stride;
  grown.to[a] = next_cell.to[a] = next_cell.from[a] + axis->cell.points;
  void *sent = room_for(plan, &first_cell, &snapshot->memory),
       *received = room_for(plan, &next_cell, &snapshot->memory);
  void *values = room_for(plan, &grown, &snapshot->memory);
  if (!sent || !received || !values) return OUT_OF_MEMORY(error);
  copy_overlap(plan, &patch->nodes, patch->moments, &first_cell, sent);
  const size_t bytes = (size_t)(box_nodes(&first_cell) * plan->moments) * plan_value_size(plan);
  TRY(ranks_meet(error));
  ranks_swap((message){lower, sent, bytes}, (message){upper, received, bytes});
  if (last) return ICOSA_OK;
  copy_overlap(plan, &patch->nodes, patch->moments, &grown, values);
  copy_overlap(plan, &next_cell, received, &grown, values);
  patch->nodes = grown, patch->moments = values;
  axis->cells++, axis->nodes = grown.to[a];
  return ICOSA_OK;
}

icosa_status snapshot_take(icosa_solver *solver, bool closing, flow_snapshot *snapshot,
                           icosa_error *error) {
  const box all = plan_box(&solver->plan);
  backend *engine = solver->engine;
  if (engine->ops->begin_snapshot) {
    snapshot->patch = patch_of(solver, &all, NULL);
    TRY(engine->ops->begin_snapshot(engine, &snapshot->patch.moments, error));
    snapshot->sender = engine;
  } else {
    void *values = room_for(&solver->plan, &all, &snapshot->memory);
    if (!values) return OUT_OF_MEMORY(error);
    TRY(patch_read(solver, &all, values, &snapshot->patch, error));
  }
  for (int a = 0; a < 3; a++) {
    if (solver->split.parts[a] == 1) continue;
    TRY(snapshot_await(snapshot, error));
    TRY(take_in_next_cell(solver, a, closing, snapshot, error));
  }
  return ICOSA_OK;
}

icosa_status snapshot_await(flow_snapshot *snapshot, icosa_error *error) {
  backend *sender = snapshot->sender;
  snapshot->sender = NULL;
  return sender ? sender->ops->await_snapshot(sender, error) : ICOSA_OK;
}

void snapshot_release(flow_snapshot *snapshot) { arena_free(&snapshot->memory); }
