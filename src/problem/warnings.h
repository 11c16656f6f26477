/* Warnings of a problem that is valid, but unstable, unlike what its author may think, or partly
 * without effect. */
#ifndef PROBLEM_WARNINGS_H
#define PROBLEM_WARNINGS_H

#include "icosa/run.h"
#include "problem/automatic.h"

/* Past the review's limit, its last warning says that there are more. */
void add_warning(icosa_review *review, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* With advice that the analysis has found stable. */
icosa_status warn_of_instability(const flow_domain *domain, const flow_findings *findings,
                                 int threads, icosa_review *review, icosa_error *error);

void warn_of_doubtful_values(const flow_domain *domain, const flow_survey *survey,
                             icosa_review *review);

/* An isothermal fluid stands for an incompressible one only below this Mach number. */
#define MOST_ISOTHERMAL_MACH 0.3

#endif
