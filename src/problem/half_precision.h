/* Which flows 16 bits can carry. */
#pragma once

#include "problem/expected.h"

/* Says why a scheme or a grid has no kernels in half precision, or gives NULL. */
const char *obstacle_to_half(const icosa_problem *problem, const char *path);

/* Does nothing unless the domain stores half precision. */
icosa_status require_fit_for_half(const flow_domain *domain, const expected_states *expected,
                                  const char *path, icosa_error *error);
