/* The times on which a flow settles, in the case's units. `speed` is its largest. */
#pragma once

#include "problem/domain.h"

/* Long enough for a mean over it to damp the longest wave of sound. */
double span_of(const flow_domain *domain);

/* An estimate of the rate at which the most lasting disturbance decays. */
double slowest_rate(const flow_domain *domain, double speed);

/* The breadth of the broadest obstacle whose wake may be unstable, or 0. */
double shedding_breadth(const flow_domain *domain, double speed);
