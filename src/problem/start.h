/* What a flow may start from besides a formula: a file, arrays, and a random field. */
#pragma once

#include "problem/domain.h"

/* Reads and checks those that the problem has. The domain needs its axes. */
icosa_status start_create(flow_domain *domain, icosa_error *error);

static inline bool start_varies(const flow_domain *domain) {
  return domain->problem.initial.function || domain->sampled_start || domain->turbulence;
}

/* Of the file or the arrays, with the problem's changes. What neither gives is 0. */
icosa_state sampled_state(const flow_domain *domain, const double position[3]);
