/* Draws a plane of values as a PNG file, with axes and a colour bar. */
#pragma once

#include "grid/grid.h"
#include "output/colours.h"
#include "storage/folder.h"

typedef struct {
  char title[96], axis_names[2];
  const char *quantity;
  int pixels[2];                /* across, then up */
  double corners[2][2];         /* the lower and the upper one */
  const double *values, *solid; /* from the bottom left; the second may be NULL */
  colour_map map;
  double low, high;
  int contours, streamlines;
  const double *velocity[2]; /* across and up, for the streamlines */
  const flow_grid *mesh;     /* whose cells are drawn, or NULL */
} figure;

icosa_status figure_save(const figure *f, file_path path, icosa_error *error);
