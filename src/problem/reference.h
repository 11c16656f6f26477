/* The stream that coefficients refer to. */
#pragma once

#include "problem/domain.h"

/* Validates the problem's reference, fills in its defaults, and gives its direction the length
 * 1. */
icosa_status complete_reference(flow_domain *domain, icosa_error *error);
