/* The parts of a step's plan that follow from the problem alone, whichever rank runs it. */
#pragma once

#include "lattice/operators.h"
#include "plan/plan.h"
#include "problem/domain.h"

/* All but the axes and the threads. */
void plan_physics(const flow_domain *domain, step_plan *plan);

/* The operator that streams the velocity component `xi` along `axis`, which is axis `a` or a model
 * of it. */
icosa_status streaming_operator(const flow_domain *domain, int a, const grid_axis *axis, double xi,
                                arena *memory, banded *op, icosa_error *error);

/* The mixing length over the geometric mean of the nodes' spacings. */
double subgrid_constant(const flow_domain *domain);

/* The rate per step at which an outflow's mean follows the flow, in a domain of this length. */
double outflow_averaging_rate(const flow_domain *domain, double length);
