/* The mean of a node's state over some steps, which the search for a steady flow keeps in the
 * node's fields: the density, then the velocity in the frame, and then a gas's temperature. */
#pragma once

#include "central.h"
#include "mean_task.h"

INLINE void visit_mean(const model *m, node n, node fields, mean_task task, const fluid_kind kind) {
  const node mean = from_array(fields, m->mean_field);
  state_swap swap;
  swap.to = swap.from = node_state(m, n, kind);
  value *members[] = {&swap.to.density, &swap.to.u[0], &swap.to.u[1],
                      kind.dimensions == 3 ? &swap.to.u[2] : &swap.to.temperature,
                      &swap.to.temperature};
  UNROLL
  for (int i = 0; i < 1 + kind.dimensions + kind.compressible; i++) {
    const value before = task.share == 1 ? *members[i] : get(mean, i);
    put(mean, i, *members[i] = before + (real)task.share * (*members[i] - before));
  }
  if (task.adopts) swap_equilibrium(m, n, swap, kind);
}
