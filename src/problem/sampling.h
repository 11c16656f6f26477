/* What the files that find the range of states share. */
#pragma once

#include "problem/boundaries.h"
#include "problem/survey.h"

/* Neighbouring states with a smaller contrast do not count as a jump. */
#define LEAST_JUMP 0.02

/* The relative change of pressure and density, plus the Mach number of the change in velocity along
 * `axis`. */
double contrast(const flow_domain *domain, const icosa_state *a, const icosa_state *b, int axis);

void note_state(const flow_domain *domain, const icosa_state *state, state_range *range);
void note_given_state(const flow_domain *domain, const icosa_state *state, flow_survey *survey);

/* The states that two neighbours across `axis` leave, if they differ by enough to matter. */
void note_jump(const flow_domain *domain, const icosa_state sides[2], int axis, double position,
               flow_survey *survey);

icosa_status survey_sides(const flow_domain *domain, flow_survey *survey, icosa_error *error);
void survey_bodies(const flow_domain *domain, flow_survey *survey);
icosa_status survey_forces(const flow_domain *domain, flow_survey *survey, icosa_error *error);
