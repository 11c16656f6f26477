/* What the survey's parts share: a sample of the grid's nodes, and the ways to add to it. */
#ifndef PROBLEM_SAMPLING_H
#define PROBLEM_SAMPLING_H

#include "problem/survey.h"

/* Evenly spread nodes, with both ends of each axis. */
typedef struct {
  const flow_domain *domain;
  int count[3], total;
} node_sample;

/* Up to about `most` nodes. If `flat` is an axis, that gets one. */
node_sample sample_nodes(const flow_domain *domain, int most, int flat);
void sample_position(const node_sample *sample, int index, double position[3]);

void note_state(const flow_domain *domain, const icosa_state *state, state_range *range);

/* The states that two neighbours across `axis` leave, if they differ by enough to matter. */
void note_jump(const flow_domain *domain, const icosa_state sides[2], int axis, double position,
               flow_survey *survey);

/* When the run ends; 0 if that hangs on a step that is not known yet. */
double expected_duration(const flow_domain *domain);

icosa_status survey_sides(const flow_domain *domain, flow_survey *survey, icosa_error *error);
void survey_bodies(const flow_domain *domain, flow_survey *survey);
icosa_status survey_forces(const flow_domain *domain, flow_survey *survey, icosa_error *error);

#endif
