/* Quantities anywhere in the grid, from the polynomials of the cells. */
#pragma once

#include "solver/solver.h"

/* A periodic axis takes any position. */
axis_point locate(const icosa_solver *solver, int axis, double position);

/* Refuses a position beyond the ends of a bounded axis. */
icosa_status require_inside(const flow_domain *domain, int axis, double position,
                            icosa_error *error);

/* Fills `values` with each quantity in turn, and with 0 at the points of other ranks. The back end
 * does the work if it can. */
icosa_status sample_points(icosa_solver *solver, const point_request *request, double *values,
                           icosa_error *error);

/* The same, from moments that the host reads. */
icosa_status sample_points_on_host(icosa_solver *solver, const point_request *request,
                                   double *values, icosa_error *error);
