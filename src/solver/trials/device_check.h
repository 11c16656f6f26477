/* A GPU must give the CPU's answer before a run is trusted to it. */
#pragma once

#include "problem/domain.h"
#include "solver/trials/trial.h"

/* A tiny problem with the domain's set, order, scheme and kinds of boundaries, bodies and forces.
 */
trial trial_like(const flow_domain *domain);

/* Runs that problem with the options and on the CPU. `nudge` becomes the trial's. */
icosa_status compare_with_cpu(const flow_domain *domain, const icosa_options *options, double nudge,
                              icosa_selftest_result *result, icosa_error *error);

/* Compares this rank's device with the CPU, on each path that the run may take. The options must be
 * resolved. A difference is reported as a failure of the system. */
icosa_status check_device(const flow_domain *domain, const icosa_options *options,
                          icosa_error *error);
