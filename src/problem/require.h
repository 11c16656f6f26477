/* Checks of single values. Their messages name the case key and the value. */
#pragma once

#include "icosa/status.h"

#define AXIS_NAME(axis) ("xyz"[axis])

/* "x_min" to "z_max". */
const char *side_name(int axis, int side);

icosa_status require_positive(const char *key, double value, icosa_error *error);
icosa_status require_not_negative(const char *key, double value, icosa_error *error);

icosa_status require_file_name(const char *name, icosa_error *error);

/* Finite, and 0 beyond the grid's dimensions. */
icosa_status require_vector(const char *key, const double vector[3], int dimensions,
                            icosa_error *error);

/* The velocity of a wall across `axis`. */
icosa_status require_in_plane(const double velocity[3], int axis, int dimensions,
                              icosa_error *error);
