/* The consistent start of one node, on any kind of grid. */
#pragma once

#include "plan/model_setup.h"

/* Adds the stress and heat flux of the flow's gradients to a node's populations, as a collision
 * would leave them. */
void add_initial_departure(const model *m, const step_plan *plan, const local_flow *flow,
                           double *populations);
