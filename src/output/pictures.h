/* Slices as PNG files, in true proportions, with a labelled scale. */
#pragma once

#include "output/output.h"

#define PICTURE_FILES "picture_%s_@(" STEP_PATTERN ".png|range.txt)"

/* The files are PREFIX_STEP.png. */
typedef struct {
  char text[96];
} picture_prefix;

picture_prefix prefix_of_picture(const icosa_picture *picture);
file_path picture_path(const folder *out, const icosa_picture *picture, int64_t step);
