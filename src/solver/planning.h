/* From the domain to what one rank's back end is told. */
#pragma once

#include "parallel/partition.h"
#include "plan/plan.h"
#include "problem/domain.h"

icosa_status split_domain(const flow_domain *domain, int ranks, partition *split,
                          icosa_error *error);

icosa_status plan_create(const flow_domain *domain, const partition *split, int rank, int threads,
                         arena *memory, step_plan *plan, icosa_error *error);
