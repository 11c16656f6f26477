/* The range of states that a flow will meet: those that it starts with, those of its boundaries and
 * sponges, and estimates of what its jumps, walls and forces will make of them. */
#pragma once

#include "problem/domain.h"

typedef enum {
  MIN_VELOCITY, /* along each axis, as is the next */
  MAX_VELOCITY = MIN_VELOCITY + 3,
  MAX_SPEED = MAX_VELOCITY + 3,
  MAX_MACH,
  MAX_SIGNAL_SPEED, /* |u| + sqrt(R T) */
  MIN_TEMPERATURE,
  MAX_TEMPERATURE,
  MIN_PRESSURE,
  MAX_PRESSURE,
  EXTREME_STATES
} extreme;

typedef struct {
  icosa_state at[EXTREME_STATES];
  bool filled;
} state_range;

/* What the sampled nodes of one boundary showed. `held` counts the nodes of each condition. */
typedef struct {
  int held[ICOSA_MAX_PATCHES];
  int overlaps;
  double overlap_at[3];
  double ignored_density, density_instead; /* of a subsonic inflow; 0 if there is none */
} boundary_findings;

typedef struct {
  state_range start;
  state_range given; /* those, and what boundaries, sponges and moving surfaces prescribe */
  state_range all;   /* those, and the estimates */
  double duration;   /* of the run; an estimate if the time step is yet to be picked */

  double jump; /* the greatest ratio of pressure or density that a discontinuity leaves; or 1 */
  double
      compression; /* the initial velocity's rms divergence, over the rms of its whole gradient */
  double thinning; /* the least ratio of density that a rarefaction leaves; or 1 */
  double braking_gap[3]; /* the distance between the surfaces that brake a flow along each axis; 0
                            if there are none */
  boundary_findings boundaries[MAX_BOUNDARIES];
} expected_states;

/* Looks at up to 2^17 nodes, and so refuses a state that is not physical on any of those. */
icosa_status expect_states(const flow_domain *domain, expected_states *expected,
                           icosa_error *error);
