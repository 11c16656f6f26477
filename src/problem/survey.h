/* The range of states that a flow will meet: those that it starts with, those of its boundaries and
 * sponges, and estimates of what its jumps, walls and forces will make of them. */
#pragma once

#include "problem/domain.h"

typedef enum {
  LEAST_VELOCITY, /* along each axis, as is the next */
  MOST_VELOCITY = LEAST_VELOCITY + 3,
  MOST_SPEED = MOST_VELOCITY + 3,
  MOST_MACH,
  MOST_SIGNAL_SPEED, /* |u| + sqrt(R T) */
  LEAST_TEMPERATURE,
  MOST_TEMPERATURE,
  LEAST_PRESSURE,
  MOST_PRESSURE,
  EXTREMES_SURVEYED
} extreme;

typedef struct {
  icosa_state at[EXTREMES_SURVEYED];
  bool filled;
} state_range;

/* What the nodes of one side showed. The counts are by boundary, in the side's order. */
typedef struct {
  int held[ICOSA_MAX_PATCHES];
  int overlaps;
  double overlap_at[3];
  double ignored_density, density_instead; /* of a subsonic inflow; 0 if there is none */
} side_survey;

typedef struct {
  state_range start;
  state_range given; /* those, and what sides, sponges and moving surfaces prescribe */
  state_range all;   /* those, and the estimates */
  double duration;   /* of the run; an estimate if that hangs on a step that is yet to be picked */

  double jump;     /* the greatest ratio of pressure or density that a discontinuity leaves; or 1 */
  double thinning; /* the least ratio of density that a rarefaction leaves; or 1 */
  double braking_gap[3]; /* between what slows a flow along each axis; 0 if nothing does */
  side_survey sides[MAX_BOUNDARIES];
} flow_survey;

/* Looks at up to 2^17 nodes, and so refuses a state that is not physical on any of those. */
icosa_status survey_flow(const flow_domain *domain, flow_survey *survey, icosa_error *error);
