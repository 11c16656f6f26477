/* The body force and the sponges, in lattice units. */
#pragma once

#include "problem/domain.h"

/* Whether they change with time: the force, a boundary's sponge, or any of them. */
bool force_changes(const flow_domain *domain);
bool sponge_changes(const domain_boundary *b);
bool forcing_changes(const flow_domain *domain);

icosa_status lattice_force(const flow_domain *domain, const double *position, double time,
                           double force[3], icosa_error *error);

/* Gives the force of a formula that is the same everywhere at this step, or else returns false. */
bool uniform_force(const flow_domain *domain, int64_t step, double force[3]);

/* Sums each sponge's state times its rate. `functions_only` leaves out those of a uniform state. */
icosa_status sponge_targets(const flow_domain *domain, const double position[3], double time,
                            bool functions_only, double sums[STATE_MOMENTS], icosa_error *error);
