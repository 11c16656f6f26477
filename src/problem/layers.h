/* Which sides of a box get an absorbing layer. */
#pragma once

#include "problem/expected.h"

/* A faster stream gets no layer, unless the case asks for one. */
#define MAX_LAYER_MACH 0.8

/* A side whose conditions give no number of cells takes that of `stored`, or else a picked one.
 * With `stored` and `expected` both NULL, it gets none. */
icosa_status choose_layers(flow_domain *domain, const expected_states *expected,
                           const int (*stored)[2], icosa_error *error);
