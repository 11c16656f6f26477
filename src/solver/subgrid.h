/* Keeps the subgrid model's viscosity up with the flow. */
#pragma once

#include "solver/solver.h"

/* The steps between two updates, in which the fastest population passes about 8 nodes. */
int subgrid_interval(const icosa_solver *solver);

/* Every rank makes the call. */
icosa_status subgrid_update(icosa_solver *solver, icosa_error *error);
