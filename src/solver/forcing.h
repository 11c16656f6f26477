/* Forces and sponge states that are functions: they go into the nodes' fields. */
#pragma once

#include "solver/solver.h"

bool forcing_changes(const icosa_problem *problem);

/* For the collision that ends at `step`. Without `all`, only what changes with time. */
icosa_status forcing_update(icosa_solver *solver, int64_t step, bool all, icosa_error *error);

/* For a back end that queues fields: fills the solver's batch for its next steps, and lowers their
 * number to what that holds. */
icosa_status forcing_evaluate_ahead(icosa_solver *solver, int64_t *steps, icosa_error *error);

/* The size of such a batch, over all ranks, as long as the force stays of the kind it starts as. */
double forcing_values_ahead(const flow_domain *domain);
