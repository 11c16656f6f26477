/* Refuses a problem that makes no sense, without calling any of its functions. */
#pragma once

#include "icosa/problem.h"
#include "icosa/sets.h"

/* The range of Sutherland's constant for real gases, divided by their temperature. */
#define MIN_SUTHERLAND 0.01
#define MAX_SUTHERLAND 10

icosa_status validate_grid(const icosa_problem *problem, icosa_error *error);
icosa_status validate_problem(const icosa_problem *problem, const icosa_set *set,
                              icosa_error *error);

/* Whether the parts of a scheme go together, and with the rest of a valid problem. */
icosa_status validate_scheme(const icosa_problem *problem, const icosa_set *set,
                             icosa_error *error);
