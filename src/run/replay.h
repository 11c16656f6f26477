/* A divergence spreads far between two checks of the flow. This finds where it began. */
#pragma once

#include "icosa/solver.h"

/* Runs a short run again, step by step from `valid_step` on, and gives `error` the first failure.
 * A long run is not repeated, and `error` stays. Every rank makes the call. */
void locate_divergence(const icosa_problem *problem, const icosa_solver *diverged,
                       int64_t valid_step, icosa_error *error);
