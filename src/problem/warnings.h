/* Warnings of a problem that is valid, but unstable, probably not what was meant, or partly without
 * effect. */
#pragma once

#include "base/warning_log.h"
#include "problem/automatic.h"

/* Refuses a subsonic inflow whose density or pressure cannot be imposed. */
icosa_status refuse_idle_inflow_density(const flow_domain *domain, const expected_states *expected,
                                        icosa_error *error);

/* Refuses keys that leave the automatic choice no stable scheme, if it finds one without them. */
icosa_status refuse_unstable_keys(const flow_domain *domain, const flow_findings *findings,
                                  int threads, icosa_error *error);

/* The warning includes a remedy, if the analysis finds a stable one. */
icosa_status warn_of_instability(const flow_domain *domain, const flow_findings *findings,
                                 int threads, warning_log *warnings, icosa_error *error);

void warn_of_doubtful_values(const flow_domain *domain, const expected_states *expected,
                             warning_log *warnings);

/* An isothermal fluid stands for an incompressible one only below this Mach number. */
#define MAX_ISOTHERMAL_MACH 0.3
