/* What the survey's parts share: a sample of the grid's nodes, and the ways to add to it. */
#pragma once

#include "problem/sides.h"
#include "problem/survey.h"

/* Evenly spread nodes, with both ends of each axis. */
typedef struct {
  const flow_domain *domain;
  int count[3], total;
} node_sample;

/* Up to about `most` nodes. If `flat` is an axis, that gets one. */
node_sample sample_nodes(const flow_domain *domain, int most, int flat);
void sample_position(const node_sample *sample, int index, double position[3]);

/* Of a sample that is flat along `axis`. */
side_point sample_side(const node_sample *sample, int axis, int side, int index);

void note_state(const flow_domain *domain, const icosa_state *state, state_range *range);
void note_given_state(const flow_domain *domain, const icosa_state *state, flow_survey *survey);

/* The states that two neighbours across `axis` leave, if they differ by enough to matter. */
void note_jump(const flow_domain *domain, const icosa_state sides[2], int axis, double position,
               flow_survey *survey);

icosa_status survey_sides(const flow_domain *domain, flow_survey *survey, icosa_error *error);
void survey_bodies(const flow_domain *domain, flow_survey *survey);
icosa_status survey_forces(const flow_domain *domain, flow_survey *survey, icosa_error *error);
