/* Evaluates the states that a problem gives, and refuses one that is not physical. A message names
 * the key and the place. */
#pragma once

#include "problem/domain.h"

/* In the case's units, with every member set. */
icosa_status flow_state_at(const flow_domain *domain, const icosa_flow *flow, const char *key,
                           const double position[3], double time, icosa_state *state,
                           icosa_error *error);
icosa_status initial_state_at(const flow_domain *domain, const double position[3],
                              icosa_state *state, icosa_error *error);

icosa_status given_value_at(const given_value *given, const double position[3], double time,
                            double value[3], icosa_error *error);

icosa_status acceleration_at_point(const flow_domain *domain, const double position[3], double time,
                                   double acceleration[3], icosa_error *error);

/* Puts the key, the place and a time other than 0 before the message, and returns its status. */
icosa_status error_at(icosa_error *error, const char *key, const double position[3], double time);

/* The rate at which a sponge relaxes the flow, per unit of time. */
double sponge_rate(const flow_domain *domain, const domain_boundary *b, const double position[3]);
icosa_status sponge_state_at(const flow_domain *domain, const domain_boundary *b,
                             const double position[3], double time, icosa_state *state,
                             icosa_error *error);

/* In lattice units, with the velocity relative to the frame if `in_frame`. */
void state_to_moments(const flow_domain *domain, const icosa_state *state, bool in_frame,
                      double moments[STATE_MOMENTS]);

double state_speed(const icosa_state *state);
double state_sound_speed(const flow_domain *domain, const icosa_state *state);
double state_mach(const flow_domain *domain, const icosa_state *state);

/* Sets the unit of density to about the mean initial one, so that populations stay near the
 * equilibrium that they are stored less. */
icosa_status choose_unit_density(flow_domain *domain, icosa_error *error);
void set_unit_density(flow_domain *domain, double density);
