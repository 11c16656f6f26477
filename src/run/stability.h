/* Warnings for a problem outside the range in which the scheme was measured to be stable. */
#ifndef RUN_STABILITY_H
#define RUN_STABILITY_H

#include "icosa/run.h"
#include "problem/domain.h"

void add_warning(icosa_review *review, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void warn_of_instability(const flow_domain *domain, const flow_survey *survey,
                         icosa_review *review);

#endif
