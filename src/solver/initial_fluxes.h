/* The consistent start. */
#pragma once

#include "solver/solver.h"

/* Adds to equilibria the stress and the heat flux that a collision leaves of those which the flow's
 * gradients cause. Every rank makes the call. */
icosa_status add_initial_fluxes(icosa_solver *solver, icosa_error *error);
