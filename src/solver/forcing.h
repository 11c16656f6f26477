/* Forces and sponge states that are functions: they go into the nodes' fields. */
#ifndef SOLVER_FORCING_H
#define SOLVER_FORCING_H

#include "solver/solver.h"

bool forcing_changes(const icosa_problem *problem);

/* For the collision that ends at `step`. Without `all`, only what changes with time. */
icosa_status forcing_update(icosa_solver *solver, int64_t step, bool all, icosa_error *error);

#endif
