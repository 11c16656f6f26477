/* Each output quantity from the moments and their slopes, in the case's units. It is worked out in
 * double precision, so that a small change keeps its digits beside the mean. */
#pragma once

#include "samples.h"
#include "value.h"

INLINE double curl_along(const local_flow *flow, int a) {
  const int b = (a + 1) % 3, c = (a + 2) % 3;
  return flow->slope[b][MOMENT_VELOCITY + c] - flow->slope[c][MOMENT_VELOCITY + b];
}

INLINE double magnitude(double x, double y, double z) { return sqrt(x * x + y * y + z * z); }

INLINE double second_invariant(const local_flow *flow) {
  double sum = 0;
  UNROLL
  for (int i = 0; i < 9; i++)
    sum -=
        flow->slope[i / 3][MOMENT_VELOCITY + i % 3] * flow->slope[i % 3][MOMENT_VELOCITY + i / 3];
  return sum / 2;
}

/* Reads the slopes only if NEEDS_GRADIENTS, and then only those of density and velocity. */
INLINE double quantity_of(const quantity_units *unit, const local_flow *flow, int quantity) {
  const double *m = flow->moment, *u = m + MOMENT_VELOCITY, (*slope)[MAX_MOMENTS] = flow->slope;
  const double c = unit->speed;
#define DENSITY (unit->density * (1 + m[MOMENT_DENSITY]))
#define THETA (1 + m[MOMENT_TEMPERATURE])
  switch (quantity) {
  case ICOSA_DENSITY:
    return DENSITY;
  case ICOSA_VELOCITY_X:
    return c * u[0];
  case ICOSA_VELOCITY_Y:
    return c * u[1];
  case ICOSA_VELOCITY_Z:
    return c * u[2];
  case ICOSA_PRESSURE:
    return DENSITY * c * c * THETA;
  case ICOSA_TEMPERATURE:
    return unit->temperature * THETA;
  case ICOSA_MACH:
    return sqrt((u[0] * u[0] + u[1] * u[1] + u[2] * u[2]) / (unit->gamma * THETA));
  case ICOSA_SHOCK_SENSOR:
    return m[MOMENT_SENSOR];
  case ICOSA_VORTICITY_X:
    return c * curl_along(flow, 0);
  case ICOSA_VORTICITY_Y:
    return c * curl_along(flow, 1);
  case ICOSA_VORTICITY_Z:
    return c * curl_along(flow, 2);
  case ICOSA_VORTICITY:
    return c * (unit->dimensions == 2
                    ? curl_along(flow, 2)
                    : magnitude(curl_along(flow, 0), curl_along(flow, 1), curl_along(flow, 2)));
  case ICOSA_DILATATION:
    return c * (slope[0][MOMENT_VELOCITY] + slope[1][MOMENT_VELOCITY + 1] +
                slope[2][MOMENT_VELOCITY + 2]);
  case ICOSA_Q_CRITERION:
    return c * c * second_invariant(flow);
  case ICOSA_SCHLIEREN:
    return unit->density *
           magnitude(slope[0][MOMENT_DENSITY], slope[1][MOMENT_DENSITY], slope[2][MOMENT_DENSITY]);
  case ICOSA_ADDED_VISCOSITY:
    return m[MOMENT_SENSOR] * DENSITY * THETA * c * c * unit->time;
  case ICOSA_SOLID:
    return m[MOMENT_SOLID];
  default:
    return m[MOMENT_EDDY] * DENSITY * c * c * unit->time;
  }
#undef DENSITY
#undef THETA
}
