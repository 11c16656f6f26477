/* The coarse grid of the search for a steady flow: the same cells at a lower order, with a longer
 * step. It corrects the fine flow by Brandt's full approximation scheme, so the steady flow does
 * not depend on it. */
#pragma once

#include "solver/steady/interruption.h"
#include "solver/steady/level.h"

typedef struct {
  grid_level level; /* its solver is NULL if there is none */
  double cost;      /* of a span, over that of the fine grid's */
  double *start, *flow, *next, *defect, *spare[2];
  double up[MAX_POINTS * MAX_POINTS],
      down[MAX_POINTS * MAX_POINTS]; /* between the polynomials along a line */
} coarse_level;

/* Adds what the search will need to the domain's estimate of the memory. */
void reserve_for_steady_search(flow_domain *domain, icosa_backend which);

/* Leaves the solver NULL if the flow cannot be accelerated, whatever the cause. */
void coarse_create(const grid_level *fine, arena *memory, coarse_level *coarse);
void coarse_destroy(coarse_level *coarse);

/* A span of the fine grid has taken `before` to `flow`. This adds what up to `*spans` more would
 * do, and sets that to the number that it took. It is 0 after an interruption. A failure leaves
 * `flow` as it is. */
icosa_status coarse_correct(coarse_level *coarse, const grid_level *fine, const double *before,
                            double *flow, int *spans, interruption stop, icosa_error *error);
