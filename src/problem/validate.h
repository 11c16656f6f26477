/* Refuses a problem that makes no sense. Messages name the case key and the value. */
#ifndef SOLVER_VALIDATE_H
#define SOLVER_VALIDATE_H

#include "icosa/problem.h"
#include "icosa/sets.h"

#define AXIS_NAME(axis) ("xyz"[axis])

/* "x_min" to "z_max". */
const char *side_name(int axis, int side);

icosa_status validate_problem(const icosa_problem *problem, const icosa_set *set,
                              icosa_error *error);
icosa_status require_positive(const char *key, double value, icosa_error *error);
icosa_status require_not_negative(const char *key, double value, icosa_error *error);

/* Finite, and 0 beyond the grid's dimensions. */
icosa_status require_vector(const char *key, const double vector[3], int dimensions,
                            icosa_error *error);

#endif
