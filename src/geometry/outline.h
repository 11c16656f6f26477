/* A closed polygon in the plane: rows of x and y, or an aerofoil in Selig's or Lednicer's layout.
 */
#ifndef GEOMETRY_OUTLINE_H
#define GEOMETRY_OUTLINE_H

#include "base/memory.h"
#include "geometry/vector.h"
#include "icosa/status.h"

typedef struct {
  vector *points;
  int count;
  bounds extent;
} outline;

/* Cuts `text` up. */
icosa_status outline_parse(char *text, arena *memory, outline *o, icosa_error *error);

/* Negative inside; z is ignored. */
double outline_distance(const outline *o, vector p);

#endif
