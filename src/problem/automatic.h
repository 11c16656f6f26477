/* The automatic scheme: of a list of schemes, the most accurate first, it takes the first that the
 * linear analysis finds stable. */
#pragma once

#include "problem/stability.h"

/* The wide-range scheme bears gas up to this Mach number in its frame. */
#define MOST_COLD_MACH 5.5

/* Settles the domain on the choice, and says why in its `derived`. If no scheme is stable it takes
 * the most robust, and the verdict is that one's. */
icosa_status choose_scheme(flow_domain *domain, const flow_survey *survey, int threads,
                           stability_verdict *verdict, icosa_error *error);

typedef struct {
  flow_survey survey;
  stability_verdict verdict;
} flow_findings;

/* Each makes a new domain ready to run: with a scheme that it picks, or with one that is given. */
icosa_status settle_automatically(flow_domain *domain, flow_findings *findings, int threads,
                                  icosa_error *error);
icosa_status settle_as_chosen(flow_domain *domain, const scheme_choice *choice, icosa_error *error);
