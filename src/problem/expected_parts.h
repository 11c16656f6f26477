/* What the files that find the range of states share. */
#pragma once

#include "problem/boundaries.h"
#include "problem/expected.h"

/* Neighbouring states with a smaller contrast do not count as a jump. */
#define MIN_JUMP 0.02

/* The relative change of pressure and density, plus the Mach number of the change in velocity along
 * `axis`. */
double contrast(const flow_domain *domain, const icosa_state *a, const icosa_state *b, int axis);

void note_state(const flow_domain *domain, const icosa_state *state, state_range *range);
void note_given_state(const flow_domain *domain, const icosa_state *state,
                      expected_states *expected);

/* Adds the states that a jump between two neighbours across `axis` turns into, if it is large
 * enough. */
void note_jump(const flow_domain *domain, const icosa_state sides[2], int axis, double position,
               expected_states *expected);

icosa_status expect_at_boundaries(const flow_domain *domain, expected_states *expected,
                                  icosa_error *error);
icosa_status expect_at_bodies(const flow_domain *domain, expected_states *expected,
                              icosa_error *error);
icosa_status expect_from_forces(const flow_domain *domain, expected_states *expected,
                                icosa_error *error);
