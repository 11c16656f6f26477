/* A node's part in the loads on a body, in double precision, for the host and the GPU alike. */
#pragma once

#include "fields.h"

#include <math.h>

#ifdef __CUDACC__
#define ANYWHERE static inline __host__ __device__
#else
#define ANYWHERE static inline
#endif

enum { LOAD_FORCE, LOAD_TORQUE = LOAD_FORCE + 3, LOAD_HEAT = LOAD_TORQUE + 3, LOADS };

/* Of the surface, about the pivot. */
typedef struct {
  double acceleration[3], spin[3], angular_acceleration[3];
} rigid_motion;

typedef struct {
  double depth, mass, arm[3];
  double kick[3], warming, force[3]; /* what the penalty and the body force add in a step */
} body_node;

/* Rises from 0 to 1 as the solid fraction does, but its sum is the volume to fourth order. */
ANYWHERE double inner_share(double depth) {
  const double x = fmax(-1.0, fmin(1.0, 2 * (depth - SURFACE_DEPTH)));
  return 0.5 + x * (9 - 5 * x * x) / 8;
}

/* The penalty also carries and accelerates the fluid inside the body, which is no load on it. */
ANYWHERE void add_node_loads(const rigid_motion *rigid, const body_node *n, double sums[LOADS]) {
  const double *w = rigid->spin, *turning = rigid->angular_acceleration, *r = n->arm,
               inside = inner_share(n->depth), along = w[0] * r[0] + w[1] * r[1] + w[2] * r[2],
               rate2 = w[0] * w[0] + w[1] * w[1] + w[2] * w[2];
  for (int a = 0; a < 3; a++) {
    const int b = (a + 1) % 3, c = (a + 2) % 3;
    const double acceleration = rigid->acceleration[a] + turning[b] * r[c] - turning[c] * r[b] +
                                w[a] * along - rate2 * r[a],
                 force = n->mass * (inside * (acceleration - n->force[a]) - n->kick[a]);
    sums[LOAD_FORCE + a] += force;
    sums[LOAD_TORQUE + b] += r[c] * force, sums[LOAD_TORQUE + c] -= r[b] * force;
  }
  sums[LOAD_HEAT] += n->mass * n->warming;
}
