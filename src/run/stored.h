/* The solver of a run that continues from its folder. */
#pragma once

#include "solver/review.h"
#include "storage/folder.h"

/* As review_and_create, but with the mesh and the picks of the run that the folder holds. It does
 * not yet read the checkpoint's flow. `stored` is zeroed if there is none. */
icosa_status create_as_stored(const folder *out, solver_request request, stored_run *stored,
                              icosa_review *review, icosa_solver **solver, icosa_error *error);
