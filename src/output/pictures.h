/* Slices as PNG files, in true proportions, with a labelled scale. */
#pragma once

#include "icosa/run.h"
#include "output/background.h"
#include "output/figure.h"
#include "solver/solver.h"

/* The files are PREFIX_STEP.png. */
typedef struct {
  char text[96];
} picture_prefix;

picture_prefix prefix_of_picture(const icosa_picture *picture);
/* The grid's axis that runs across the picture, or up it. */
static inline int picture_axis(const icosa_picture *picture, int up) {
  return up ? (picture->normal == 2 ? 1 : 2) : picture->normal == 0;
}

static inline bool picture_has_window(const icosa_picture *picture) {
  return picture->window[0][0] != picture->window[1][0] ||
         picture->window[0][1] != picture->window[1][1];
}

file_path picture_path(const folder *out, const icosa_picture *picture, int64_t step);

/* One picture at a time. Starts as {0}. */
typedef struct {
  background_job job;
  arena memory;
  const icosa_picture *wanted;
  file_path path, range_path;
  int dimensions;
  figure drawn;
} picture_writer;

/* Samples the flow. With a GPU, the drawing goes on in the background. */
icosa_status picture_write(picture_writer *writer, const folder *out, const icosa_picture *picture,
                           icosa_solver *solver, icosa_error *error);

/* Waits for the last picture and returns its outcome. */
icosa_status picture_finish(picture_writer *writer, icosa_error *error);
