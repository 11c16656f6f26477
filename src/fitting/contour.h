/* The outline of a solid as a closed curve, which is smooth between its corners. */
#pragma once

#include "geometry/solid.h"
#include "mesh/mesh_file.h"

typedef struct {
  vector2 at;
  double arc;    /* the distance along the contour */
  double corner; /* the angle by which it turns to the left here; 0 where it is smooth */
  double size;   /* the cells' length here */
  double
      room; /* the radius of the largest circle of fluid that touches it here, or less in a gap */
} contour_point;

/* The points lie close together and run anticlockwise. The last repeats the first, which is a
 * corner if there is any. */
typedef struct {
  contour_point *points;
  int count;
  int body;
  rectangle extent;
  vector2 ends[2]; /* two points that lie about as far apart as any */
  double length;   /* their distance */
} contour;

/* Appends one contour for each element of a circle, a box or an outline. */
icosa_status add_contours(const solid_shape *solid, int body, arena *memory, GArray *contours,
                          icosa_error *error);

/* Interpolates between the points. The arc may go round more than once, and backwards. */
contour_point contour_at(const contour *c, double arc);

bool contour_encloses(const contour *c, vector2 p);

static inline double perimeter_of(const contour *c) { return c->points[c->count - 1].arc; }

static inline double angle_between(vector2 a, vector2 b) {
  return atan2(point_cross(a, b), point_dot(a, b));
}

static inline vector2 rotated(vector2 a, double angle) {
  return point_plus(point_times(cos(angle), a), sin(angle), left_of(a));
}

#define DEGREE (M_PI / 180)
