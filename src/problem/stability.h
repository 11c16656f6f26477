/* The linear stability of a settled domain's scheme, over the survey's states, the grid's cell
 * widths and the Bloch waves that the grid holds. It samples those within a fixed amount of work,
 * and leaves out boundaries, gradients and the shock sensor. The verdict does not depend on the
 * threads. */
#pragma once

#include "problem/survey.h"

typedef struct {
  double rate;       /* the logarithm of the fastest growth in a step; 0 if nothing grows */
  double over_run;   /* that times the steps */
  icosa_state state; /* in which it does */
} stability_verdict;

/* Noise would grow tenfold over the run. */
bool growth_matters(const stability_verdict *verdict);

/* With `hasty`, it returns with the first growth that matters. */
icosa_status judge_stability(const flow_domain *domain, const flow_survey *survey, bool hasty,
                             int threads, stability_verdict *verdict, icosa_error *error);
