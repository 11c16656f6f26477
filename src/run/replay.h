/* Between two looks at a flow, a divergence spreads far. This finds where it began. */
#pragma once

#include "icosa/solver.h"

/* Runs a short run again, step by step from `sound_step` on, and gives `error` the first failure.
 * A long run is not repeated, and `error` stays. Every rank makes the call. */
void locate_divergence(const icosa_problem *problem, const icosa_solver *diverged,
                       int64_t sound_step, icosa_error *error);
