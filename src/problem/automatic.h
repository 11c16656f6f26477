/* The automatic scheme: of a list of schemes, the most accurate first, it takes the first that the
 * linear analysis finds stable. */
#pragma once

#include "problem/resolution.h"
#include "problem/stability.h"

/* The wide-range scheme tolerates gas up to this Mach number in its frame. */
#define MAX_COLD_MACH 5.5

/* Applies its choice to the domain, and gives the reason in `derived`. If no scheme is stable it
 * takes the one in which noise grows least, and gives that one's verdict. */
icosa_status choose_scheme(flow_domain *domain, const expected_states *expected, int threads,
                           stability_verdict *verdict, icosa_error *error);

typedef struct {
  expected_states expected;
  stability_verdict verdict;
} flow_findings;

/* Each makes a new domain ready to run: with a scheme that it picks, or with one that is given. */
icosa_status apply_automatic_scheme(flow_domain *domain, flow_findings *findings, int threads,
                                    icosa_error *error);
icosa_status apply_given_scheme(flow_domain *domain, const scheme_choice *choice,
                                icosa_error *error);

flow_sharpness expected_sharpness(const flow_domain *domain, const expected_states *expected);
