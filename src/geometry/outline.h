/* One or more closed polygons in the plane, such as the elements of an aerofoil. */
#pragma once

#include "base/memory.h"
#include "geometry/vector.h"
#include "icosa/status.h"

#include <stdbool.h>

typedef struct {
  const vector *points;
  int count;
  bounds extent;
  double area;
  bool is_hole; /* it lies wholly within another */
} polygon;

typedef struct {
  vector *points; /* of all elements */
  int count, element_count;
  polygon *elements;
  bounds extent;
} outline;

/* Cuts `text` up. */
icosa_status outline_parse(char *text, arena *memory, outline *o, icosa_error *error);

/* Negative inside; z is ignored. */
double outline_distance(const outline *o, vector p);
