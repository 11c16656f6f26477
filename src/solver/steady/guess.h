/* A steady run may start from the flow of another, since it forgets its start. */
#pragma once

#include "icosa/solver.h"

/* It does nothing without `time.steady`, or if the last flow of that run cannot be read on this
 * grid. Every rank makes the call. */
icosa_status take_guess(icosa_solver *solver, const char *path, icosa_error *error);
