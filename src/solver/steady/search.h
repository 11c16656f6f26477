/* Leads a run to its steady flow, and estimates how far off that still is. docs/method.md has the
 * method. Every rank makes each call. */
#pragma once

#include "solver/solver.h"
#include "solver/steady/interruption.h"

typedef struct steady_search steady_search;

/* Begins at the solver's present step. `*search` is NULL if the problem asks for no steady flow. */
icosa_status search_create(icosa_solver *solver, steady_search **search, icosa_error *error);
void search_destroy(steady_search *search);

/* The next step at which search_attend is due, or `latest` if that is earlier. */
int64_t search_next_step(const steady_search *search, int64_t latest);

/* Does nothing unless it is due. It may change the flow. */
icosa_status search_attend(steady_search *search, interruption stop, icosa_error *error);

/* These take NULL too. */
bool search_is_done(const steady_search *search);
double search_error(const steady_search *search);

/* For a run that has reached its limit. */
void warn_unless_steady(const steady_search *search);
