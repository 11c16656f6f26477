/* Points and boxes in space. */
#pragma once

#include <math.h>

typedef struct {
  double at[3];
} vector;

static inline vector vector_of(const double x[3]) { return (vector){{x[0], x[1], x[2]}}; }

/* a + factor b */
static inline vector plus(vector a, double factor, vector b) {
  return (vector){
      {a.at[0] + factor * b.at[0], a.at[1] + factor * b.at[1], a.at[2] + factor * b.at[2]}};
}

static inline vector minus(vector a, vector b) { return plus(a, -1, b); }
static inline vector times(double factor, vector a) { return plus((vector){{0}}, factor, a); }
static inline double inner(vector a, vector b) {
  return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}
static inline double length_of(vector a) { return sqrt(inner(a, a)); }

static inline vector cross(vector a, vector b) {
  return (vector){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                   a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

static inline vector nearest_on_segment(vector p, vector a, vector b) {
  const vector along = minus(b, a);
  const double ahead = inner(minus(p, a), along), length2 = inner(along, along);
  return ahead <= 0 ? a : ahead >= length2 ? b : plus(a, ahead / length2, along);
}

typedef struct {
  vector low, high;
} bounds;

static inline bounds no_bounds(void) {
  return (bounds){{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}};
}

static inline void take_in(bounds *b, vector p) {
  for (int a = 0; a < 3; a++) {
    if (p.at[a] < b->low.at[a]) b->low.at[a] = p.at[a];
    if (p.at[a] > b->high.at[a]) b->high.at[a] = p.at[a];
  }
}

static inline vector middle_of(const bounds *b) { return times(0.5, plus(b->low, 1, b->high)); }

/* It is 0 within the bounds. */
static inline double squared_distance_to(const bounds *b, vector p) {
  double sum = 0;
  for (int a = 0; a < 3; a++) {
    const double below = b->low.at[a] - p.at[a], above = p.at[a] - b->high.at[a];
    sum += below > 0 ? below * below : above > 0 ? above * above : 0;
  }
  return sum;
}
