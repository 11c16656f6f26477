/* Tells the back end what the boundaries give. What changes with time is evaluated for a batch of
 * steps at once, while a GPU is still busy with the batch before. */
#pragma once

#include "solver/solver.h"

icosa_status faces_create(icosa_solver *solver, icosa_error *error);

/* For the next `steps` steps, which must not pass a multiple of the plan's frames. */
icosa_status faces_prepare(icosa_solver *solver, int steps, icosa_error *error);
