/* The random velocity of an icosa_turbulence, at any place. */
#pragma once

#include "grid/grid.h"

typedef struct {
  int dimensions, counts[3];
  double from[3], spacing[3], scale;
  float *splines[3]; /* of each component, periodic over the box */
  double lost_share; /* of the spectrum's energy, in shells that the grid is too coarse for */
  double last_wavenumber;
} random_field;

icosa_status random_field_create(const icosa_turbulence *wanted, const flow_grid *grid, int order,
                                 int dimensions, arena *memory, random_field **field,
                                 icosa_error *error);
void random_field_add(const random_field *field, const double position[3], double velocity[3]);
