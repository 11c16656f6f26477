#include "solver/subgrid.h"

#include "base/error.h"
#include "parallel/ranks.h"

int subgrid_interval(const icosa_solver *solver) {
  enum { NODES_PASSED = 8 };
  int steps = NODES_PASSED;
  while (steps > 1 && steps * solver->domain.derived.cfl > 1.5 * NODES_PASSED)
    steps /= 2;
  return steps;
}

/* Two ranks hold the nodes between them, and the upper one has the cell that gives their gradient.
 */
static icosa_status share_seam(icosa_solver *solver, int a, arena *memory, icosa_error *error) {
  backend *engine = solver->engine;
  const int *neighbours = solver->halo.neighbours[a];
  slot_piece first = {solver->plan.stepped_slots + solver->plan.eddy_field,
                      plan_box(&solver->plan)},
             last = first;
  first.nodes.to[a] = 1, last.nodes.from[a] = last.nodes.to[a] - 1;
  const size_t bytes = (size_t)box_nodes(&first.nodes) * plan_value_size(&solver->plan);
  char *values = arena_alloc(memory, 2, bytes);
  if (!values) return OUT_OF_MEMORY(error);
  TRY(engine->ops->copy_pieces(engine, 1, &first, values, TO_HOST, error));
  TRY(ranks_meet(error));
  ranks_swap((message){neighbours[0], values, bytes},
             (message){neighbours[1], values + bytes, bytes});
  return neighbours[1] == NO_RANK
             ? ICOSA_OK
             : engine->ops->copy_pieces(engine, 1, &last, values + bytes, FROM_HOST, error);
}

icosa_status subgrid_update(icosa_solver *solver, icosa_error *error) {
  icosa_status status = solver->engine->ops->update_eddies(solver->engine, error);
  arena memory = {0};
  for (int a = 0; a < 3 && status == ICOSA_OK; a++)
    if (solver->split.parts[a] > 1 &&
        solver->domain.problem.scheme.streaming == ICOSA_INTERPOLATION)
      status = share_seam(solver, a, &memory, error);
  arena_free(&memory);
  return status;
}
