/* The linear stability of a domain's scheme, over the expected states, the grid's cell widths and
 * the Bloch waves that the grid holds. It samples those within a fixed amount of work, and leaves
 * out boundaries, gradients and the shock sensor. The verdict does not depend on the threads. */
#pragma once

#include "problem/expected.h"

typedef struct {
  double rate;       /* the logarithm of the fastest growth in a step; 0 if nothing grows */
  double over_run;   /* that times the steps */
  icosa_state state; /* the state in which noise grows fastest */
} stability_verdict;

/* Noise would grow tenfold over the run. */
bool growth_matters(const stability_verdict *verdict);

/* With `hasty`, it returns with the first growth that matters. */
icosa_status judge_stability(const flow_domain *domain, const expected_states *expected, bool hasty,
                             int threads, stability_verdict *verdict, icosa_error *error);
