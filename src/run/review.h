/* From a setup to a domain that is ready to run, and what there is to say of it. */
#ifndef RUN_REVIEW_H
#define RUN_REVIEW_H

#include "icosa/run.h"
#include "output/folder.h"
#include "problem/domain.h"

/* `restarted` is the folder whose checkpoint has the automatic scheme's choice, or NULL. Call
 * domain_free even if it fails. A grid that cannot fit is bad input unless `hypothetical`. */
icosa_status review_setup(const icosa_setup *setup, const icosa_options *given,
                          const folder *restarted, bool hypothetical, icosa_options *options,
                          flow_domain *domain, icosa_review *review, icosa_error *error);

icosa_status validate_output(const icosa_output *output, const flow_domain *domain,
                             icosa_error *error);
void warn_of_idle_outputs(const icosa_output *output, const flow_domain *domain,
                          icosa_review *review);

#endif
