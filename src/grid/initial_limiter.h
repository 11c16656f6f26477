/* The limiter of the initial state of one cell, on any kind of grid. */
#pragma once

#include "plan/plan.h"

/* A jump within a cell gives its polynomials overshoots between the nodes and at its sides, which
 * streaming would carry into the next cell's mean. This scales the nodes towards the cell's mean
 * until half of their least density and internal energy is left. The nodes come with x running
 * fastest, and `shares` are their weights in the mean. Returns whether they have changed. */
bool limit_initial_cell(const step_plan *plan, const double *shares,
                        double (*moments)[STATE_MOMENTS]);
