#include "grid/box/subdomain.h"

#include "base/error.h"
#include "parallel/ranks.h"

/* Two ranks hold the nodes between them, and the upper one has the cell that gives their gradient.
 */
static icosa_status share_seam(box_subdomain *sub, int a, arena *memory, icosa_error *error) {
  backend *engine = sub->engine;
  const int *neighbours = sub->halo.neighbours[a];
  array_slice first = {sub->plan.stepped_arrays + sub->plan.eddy_field, plan_range(&sub->plan)},
              last = first;
  first.nodes.to[a] = 1, last.nodes.from[a] = last.nodes.to[a] - 1;
  const size_t bytes = (size_t)count_nodes(&first.nodes) * plan_value_size(&sub->plan);
  char *values = arena_alloc(memory, 2, bytes);
  if (!values) return OUT_OF_MEMORY(error);
  TRY(engine->ops->copy_slices(engine, 1, &first, values, TO_HOST, error));
  TRY(ranks_meet(error));
  ranks_swap((message){neighbours[0], values, bytes},
             (message){neighbours[1], values + bytes, bytes});
  return neighbours[1] == NO_RANK
             ? ICOSA_OK
             : engine->ops->copy_slices(engine, 1, &last, values + bytes, FROM_HOST, error);
}

icosa_status box_update_subgrid(subdomain *head, icosa_error *error) {
  box_subdomain *sub = box_of(head);
  icosa_status status = sub->engine->ops->update_subgrid(sub->engine, error);
  arena memory = {0};
  for (int a = 0; a < 3 && status == ICOSA_OK; a++)
    if (sub->split.parts[a] > 1 && sub->domain->problem.scheme.streaming == ICOSA_INTERPOLATION)
      status = share_seam(sub, a, &memory, error);
  arena_free(&memory);
  return status;
}
