/* Watches a flow for what makes it wrong without making it diverge. */
#pragma once

#include "icosa/solver.h"

enum { WATCHED_NUMBERS = 10 }; /* what the watch remembers, and a checkpoint keeps */

/* Adds to the solver's warnings, and keeps their figures current. */
void watch_flow(icosa_solver *solver, const icosa_diagnostics *now);
