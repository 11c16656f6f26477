/* The choice of a back end for the options that the user gave. */
#pragma once

#include "backend/backend.h"
#include "problem/domain.h"

/* NULL for one that this build lacks. */
const backend_kind *backend_kind_of(icosa_backend which);

/* Validates the options and fills in every default but the path. */
icosa_status resolve_options(const icosa_options *given, icosa_options *resolved,
                             icosa_error *error);

/* Takes this rank's device, and says how much memory all ranks have together. Refuses a grid that
 * cannot fit. */
icosa_status claim_memory(const flow_domain *domain, icosa_backend which, double *available,
                          icosa_error *error);
