/* The keys of a case, as docs/cases.md lists them. */
#pragma once

#include "case/functions.h"
#include "icosa/run.h"

void read_scheme(const section *root, icosa_scheme *scheme, int dimensions);
void read_problem(const section *root, function_table *functions, icosa_problem *problem);
void read_grid(const section *root, icosa_problem *problem);
void read_start(const section *root, function_table *functions, int dimensions,
                icosa_problem *problem);
void read_boundaries(const section *root, function_table *functions, int dimensions,
                     icosa_problem *problem);
void read_bodies(const section *root, function_table *functions, int dimensions,
                 icosa_problem *problem);
void read_output(const section *root, const icosa_problem *problem, icosa_output *output);
