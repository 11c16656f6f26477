#include "mesh/quad.h"

/* The factors of 1, u and u^2 in the parabola through three points at u = 0, 1/2 and 1. */
static void fit_parabola(vector2 start, vector2 middle, vector2 end, vector2 factors[3]) {
  const vector2 to_middle = point_minus(middle, start), to_end = point_minus(end, start);
  factors[0] = start;
  factors[1] = point_minus(point_times(4, to_middle), to_end);
  factors[2] = point_minus(to_end, factors[1]);
}

quad_map map_of(const quad *q) {
  static const int ROWS[3][3] = {{0, 4, 1}, {7, 8, 5}, {3, 6, 2}};
  vector2 rows[3][3];
  quad_map map;
  for (int j = 0; j < 3; j++)
    fit_parabola(q->node[ROWS[j][0]], q->node[ROWS[j][1]], q->node[ROWS[j][2]], rows[j]);
  for (int i = 0; i < 3; i++)
    fit_parabola(rows[0][i], rows[1][i], rows[2][i], map.of[i]);
  return map;
}

static inline vector2 parabola_at(const vector2 factors[3], double u) {
  return point_plus(factors[0], u, point_plus(factors[1], u, factors[2]));
}

static inline vector2 slope_at(const vector2 factors[3], double u) {
  return point_plus(factors[1], 2 * u, factors[2]);
}

mapped_point map_point(const quad_map *map, vector2 rs) {
  vector2 values[3], slopes[3];
  for (int i = 0; i < 3; i++)
    values[i] = parabola_at(map->of[i], rs.y), slopes[i] = slope_at(map->of[i], rs.y);
  return (mapped_point){parabola_at(values, rs.x), slope_at(values, rs.x),
                        parabola_at(slopes, rs.x)};
}

/* A little beyond the cell, its map is still regular. */
static inline double near_cell(double r) { return r > 1.005 ? 1.005 : r > -0.005 ? r : -0.005; }

vector2 map_inverse(const quad_map *map, vector2 x, vector2 guess) {
  enum { MAX_ITERATIONS = 40 };
  /* The last move leaves an error of its square. */
  double move = 1;
  for (int i = 0; i < MAX_ITERATIONS && move > 1e-8; i++) {
    const mapped_point p = map_point(map, guess);
    const vector2 miss = point_times(1 / jacobian_at(p), point_minus(x, p.at));
    const vector2 step = {point_cross(miss, p.along_s), point_cross(p.along_r, miss)};
    guess = (vector2){near_cell(guess.x + step.x), near_cell(guess.y + step.y)};
    move = fabs(step.x) + fabs(step.y);
  }
  return guess;
}

vector2 on_side(int side, double u) {
  return (vector2[]){{u, 0}, {1, u}, {1 - u, 1}, {0, 1 - u}}[side];
}

static void fit_side(const quad *q, int side, vector2 factors[3]) {
  fit_parabola(q->node[side], q->node[FIRST_MIDDLE + side], q->node[(side + 1) % 4], factors);
}

vector2 side_position(const quad *q, int side, double u) {
  vector2 factors[3];
  fit_side(q, side, factors);
  return parabola_at(factors, u);
}

vector2 side_tangent(const quad *q, int side, double u) {
  vector2 factors[3];
  fit_side(q, side, factors);
  return slope_at(factors, u);
}

double side_distance(const quad *q, int side, vector2 x, double *u) {
  enum { ITERATIONS = 8 };
  vector2 factors[3];
  fit_side(q, side, factors);
  factors[0] = point_minus(factors[0], x);
  double least = INFINITY;
  for (int start = 0; start <= 2; start++) {
    double t = start / 2.0;
    for (int i = 0; i < ITERATIONS; i++) {
      const vector2 miss = parabola_at(factors, t), slope = slope_at(factors, t);
      const double bend = fmax(0, 2 * point_dot(miss, factors[2]));
      const double next = t - point_dot(miss, slope) / (point_dot(slope, slope) + bend);
      if (t == (next > 1 ? 1 : next > 0 ? next : 0)) break;
      t = next > 1 ? 1 : next > 0 ? next : 0;
    }
    const double distance = point_length(parabola_at(factors, t));
    if (distance < least) least = distance, *u = t;
  }
  return least;
}

double quad_distance(const quad *q, vector2 x, vector2 *rs) {
  side_crossing found[MAX_CROSSINGS];
  bool inside = false;
  for (int i = quad_crossings(q, x.y, found); i-- > 0;)
    inside ^= found[i].x > x.x;
  if (inside) {
    const quad_map map = map_of(q);
    *rs = map_inverse(&map, x, (vector2){0.5, 0.5});
    return 0;
  }
  double least = INFINITY;
  for (int side = 0; side < 4; side++) {
    double u = 0;
    const double distance = side_distance(q, side, x, &u);
    if (distance < least) least = distance, *rs = on_side(side, u);
  }
  return least;
}

/* `v` runs from -1 to 1 along the side. */
static side_crossing crossing_at(const quad *q, int side, double v, bool rises) {
  const double start = q->node[side].x, middle = q->node[FIRST_MIDDLE + side].x,
               end = q->node[(side + 1) % 4].x;
  v = v > 1 ? 1 : v > -1 ? v : -1;
  return (side_crossing){middle + v * ((end - start) / 2 + v * ((start + end) / 2 - middle)),
                         (v + 1) / 2, side, rises};
}

/* The corners' sides of the line decide how many crossings there are, so that the two cells of a
 * side always agree on it. */
int quad_crossings(const quad *q, double y, side_crossing found[MAX_CROSSINGS]) {
  int count = 0;
  for (int side = 0; side < 4; side++) {
    const double start = q->node[side].y - y, c = q->node[FIRST_MIDDLE + side].y - y,
                 end = q->node[(side + 1) % 4].y - y;
    const double a = (start + end) / 2 - c, b = (end - start) / 2, discriminant = b * b - 4 * a * c;
    const bool once = (start > 0) != (end > 0),
               twice = !once && discriminant > 0 && fabs(b) < 2 * fabs(a) && (a > 0) == (start > 0);
    if (!once && !twice) continue;
    const double h = -(b + copysign(sqrt(discriminant > 0 ? discriminant : 0), b)) / 2;
    found[count++] = crossing_at(q, side, c / h, h < 0);
    if (twice) found[count++] = crossing_at(q, side, h / a, h > 0);
  }
  return count;
}

static double extreme_of(double start, double slope, double bend) {
  const double u = -slope / (2 * bend);
  return u > 0 && u < 1 ? start + u * slope / 2 : start;
}

rectangle side_bounds(const quad *q, int side) {
  vector2 f[3];
  fit_side(q, side, f);
  const vector2 end = q->node[(side + 1) % 4],
                extreme = {extreme_of(f[0].x, f[1].x, f[2].x), extreme_of(f[0].y, f[1].y, f[2].y)};
  return joined(joined((rectangle){f[0], f[0]}, (rectangle){end, end}),
                (rectangle){extreme, extreme});
}

rectangle quad_bounds(const quad *q) {
  return joined(joined(side_bounds(q, 0), side_bounds(q, 1)),
                joined(side_bounds(q, 2), side_bounds(q, 3)));
}

double quad_length(const quad *q) {
  const vector2 *middles = q->node + FIRST_MIDDLE;
  return fmax(point_distance(middles[0], middles[2]), point_distance(middles[1], middles[3]));
}

/* A parabola adds 4/3 of the triangle over its chord, as Archimedes found. */
double quad_area(const quad *q) {
  const vector2 *p = q->node;
  double area = point_cross(point_minus(p[2], p[0]), point_minus(p[3], p[1])) / 2;
  for (int k = 0; k < 4; k++)
    area += point_cross(point_minus(p[FIRST_MIDDLE + k], p[k]), point_minus(p[(k + 1) % 4], p[k])) *
            2 / 3;
  return area;
}

double quad_thickness(const quad *q) { return quad_area(q) / quad_length(q); }

double quad_quality(const quad *q) {
  enum { PARTS = 8 };
  const quad_map map = map_of(q);
  double least = INFINITY, greatest = 0;
  for (int j = 0; j <= PARTS; j++)
    for (int i = 0; i <= PARTS; i++) {
      const double jacobian =
          jacobian_at(map_point(&map, (vector2){(double)i / PARTS, (double)j / PARTS}));
      if (jacobian < least) least = jacobian;
      if (jacobian > greatest) greatest = jacobian;
    }
  return greatest > 0 && isfinite(greatest) ? least / greatest : 0;
}
