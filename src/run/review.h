/* From a problem to a solver that is ready to run, and what there is to say of it. */
#pragma once

#include "base/warning_log.h"
#include "icosa/run.h"
#include "output/checkpoint.h"

typedef struct {
  const icosa_problem *problem;
  const icosa_output *output; /* NULL for a solver that writes nothing */
  const icosa_options *options;
  const stored_run *restarted; /* or NULL */
} solver_request;

/* The solver holds the review's warnings, and has not delivered them. All ranks agree on the
 * outcome.
 */
icosa_status review_and_create(const solver_request *request, icosa_review *review,
                               icosa_solver **solver, icosa_error *error);

icosa_status validate_output(const icosa_output *output, const flow_domain *domain,
                             icosa_error *error);
void warn_of_idle_outputs(const icosa_output *output, const flow_domain *domain,
                          warning_log *warnings);

/* With the intervals that are left at 0 and have a default. */
icosa_output output_with_defaults(const icosa_output *output, const flow_domain *domain);
