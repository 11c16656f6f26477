/* How much memory a run takes at its peak, worked out without taking any. */
#pragma once

#include "icosa/run.h"
#include "problem/domain.h"

/* Sets the domain's bytes_needed: those of all ranks together, on the devices if the back end is
 * CUDA. A GPU then picks its path by the same count, through the domain's reserved_bytes. `output`
 * is NULL for a solver that writes nothing. */
void estimate_footprint(flow_domain *domain, const icosa_output *output,
                        const icosa_options *options);
