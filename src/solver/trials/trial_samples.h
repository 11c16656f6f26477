/* Checks what a back end derives itself against what the host derives from its moments. */
#pragma once

#include "solver/private.h"

/* Raises `*largest` to the largest difference of any quantity, over the size of that quantity. */
icosa_status compare_samples(icosa_solver *solver, arena *memory, double *largest,
                             icosa_error *error);
