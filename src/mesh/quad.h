/* The geometry of one curved quadrilateral: the biquadratic map from (r, s) in the unit square. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct {
  double x, y;
} vector2;

/* a + factor b */
static inline vector2 point_plus(vector2 a, double factor, vector2 b) {
  return (vector2){a.x + factor * b.x, a.y + factor * b.y};
}

static inline vector2 point_minus(vector2 a, vector2 b) { return (vector2){a.x - b.x, a.y - b.y}; }
static inline vector2 point_times(double factor, vector2 a) {
  return (vector2){factor * a.x, factor * a.y};
}
static inline vector2 midway(vector2 a, vector2 b) {
  return (vector2){(a.x + b.x) / 2, (a.y + b.y) / 2};
}
static inline vector2 left_of(vector2 a) { return (vector2){-a.y, a.x}; }
static inline double point_dot(vector2 a, vector2 b) { return a.x * b.x + a.y * b.y; }
static inline double point_cross(vector2 a, vector2 b) { return a.x * b.y - a.y * b.x; }
static inline double point_length(vector2 a) { return sqrt(point_dot(a, a)); }
static inline double point_distance(vector2 a, vector2 b) {
  return point_length(point_minus(a, b));
}
static inline vector2 unit_along(vector2 a) { return point_times(1 / point_length(a), a); }

/* The nodes stand in Gmsh's order: the corners anticlockwise from r = s = 0, the middles of the
 * sides, and the centre. Side k runs from corner k to the next, with the cell on its left. */
enum { FIRST_MIDDLE = 4, CENTRE = 8, QUAD_NODES };

typedef struct {
  vector2 node[QUAD_NODES];
} quad;

/* The same map as a polynomial: the factors of r^i s^j. */
typedef struct {
  vector2 of[3][3];
} quad_map;

typedef struct {
  vector2 at, along_r, along_s;
} mapped_point;

quad_map map_of(const quad *q);
mapped_point map_point(const quad_map *map, vector2 rs);
static inline double jacobian_at(mapped_point p) { return point_cross(p.along_r, p.along_s); }

/* Finds the (r, s) of a point in the cell, by Newton's method from `guess`. */
vector2 map_inverse(const quad_map *map, vector2 x, vector2 guess);

/* The (r, s) of the point that lies a share `u` of the way along a side. */
vector2 on_side(int side, double u);

/* That point's position, and its derivative by `u`. */
vector2 side_position(const quad *q, int side, double u);
vector2 side_tangent(const quad *q, int side, double u);

/* The distance from a point to a side. `*u` gets the nearest place on it. */
double side_distance(const quad *q, int side, vector2 x, double *u);

/* The distance from a point to the cell, which is 0 within it. `*rs` gets the nearest place. */
double quad_distance(const quad *q, vector2 x, vector2 *rs);

/* Where the horizontal line at `y` crosses the sides. A line that runs towards greater x leaves an
 * anticlockwise cell where the side rises. */
typedef struct {
  double x, u;
  int side;
  bool rises;
} side_crossing;

enum { MAX_CROSSINGS = 8 };
int quad_crossings(const quad *q, double y, side_crossing found[MAX_CROSSINGS]);

/* Corners of a rectangle that holds the cell, or one side of it. */
typedef struct {
  vector2 low, high;
} rectangle;

static inline rectangle joined(rectangle a, rectangle b) {
  return (rectangle){{fmin(a.low.x, b.low.x), fmin(a.low.y, b.low.y)},
                     {fmax(a.high.x, b.high.x), fmax(a.high.y, b.high.y)}};
}

#define NO_RECTANGLE ((rectangle){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}})

rectangle side_bounds(const quad *q, int side);
rectangle quad_bounds(const quad *q);

/* The cell's greater extent through its centre, and its area divided by that. */
double quad_length(const quad *q);
double quad_thickness(const quad *q);
double quad_area(const quad *q);

/* The least Jacobian over the greatest: 1 for a parallelogram, and 0 or less if it is folded. */
double quad_quality(const quad *q);
