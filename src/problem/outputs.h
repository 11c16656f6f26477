/* Checks the outputs that a run asks for, before anything is written. */
#pragma once

#include "base/warning_log.h"
#include "icosa/run.h"
#include "problem/domain.h"

/* A case cannot know a mesh's middle, so it leaves NaN for that. */
static inline double picture_position(const icosa_picture *picture, const flow_grid *grid) {
  return isnan(picture->position) && grid->mesh
             ? (grid->from[picture->normal] + grid->to[picture->normal]) / 2
             : picture->position;
}

enum { STATISTICS_MAX_ROWS = 1 << 24 };

icosa_status validate_output(const icosa_output *output, const flow_domain *domain,
                             icosa_error *error);
void warn_of_idle_outputs(const icosa_output *output, const flow_domain *domain,
                          warning_log *warnings);

/* With the intervals that are left at 0 and have a default. */
icosa_output output_with_defaults(const icosa_output *output, const flow_domain *domain);

/* The grid's axis that runs across the picture, or up it. */
static inline int picture_axis(const icosa_picture *picture, int up) {
  return up ? (picture->normal == 2 ? 1 : 2) : picture->normal == 0;
}

static inline bool picture_has_window(const icosa_picture *picture) {
  return picture->window[0][0] != picture->window[1][0] ||
         picture->window[0][1] != picture->window[1][1];
}
