/* The trials on a mesh. */
#pragma once

#include "base/memory.h"
#include "solver/trials/trial.h"

/* Turns the x and y of a described box into a mesh, whose groups are named after the sides. */
void describe_mesh(const trial *t, trial_problem *described);

/* The largest difference between two solvers' fields and wall loads. */
icosa_status compare_on_mesh(icosa_solver *const pair[2], arena *memory, double *largest,
                             icosa_error *error);
