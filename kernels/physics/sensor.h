/* Shock capturing: the least tau - 1/2 that a node needs, from its own populations alone. */
#ifndef KERNELS_SENSOR_H
#define KERNELS_SENSOR_H

#include "equilibrium.h"

/* Sums of |f - feq|, and of |xi|^2 (f - feq) where the collision has no use for the stress. */
typedef struct {
  value distance, trace;
} departure_sums;

INLINE void add_departure(const velocity_pair *p, int i, int j, const bool paired, node n,
                          const expansion *e, departure_sums *sums, const fluid_kind kind) {
  value even, odd;
  evaluate(e, p, &even, &odd, kind);
  const value first = get(n, i) - p->weight * (even + odd);
  const value second = paired ? get(n, j) - p->weight * (even - odd) : splat(0);
  sums->distance += value_abs(first) + value_abs(second);
  if (!kind.compressible) sums->trace += p->norm2 * (first + second);
}

/* The square of P tau dt div u where the gas is being compressed. */
INLINE value squared_compression(const model *m, value trace, const hermite_terms *departure,
                                 const fluid_kind kind) {
  if (kind.compressible && m->dilatation_per_trace == 0) {
    value sum = splat(0);
    UNROLL
    for (int t = 0; t < terms2(kind); t++)
      sum += departure->f2[t] * departure->f2[t];
    return sum * (real)(3.0 / 8);
  }
  const value compression = value_max(trace, splat(0)) * m->dilatation_per_trace;
  return compression * compression;
}

/* `excess` is the fluid's own tau - 1/2. It is NaN for a step if an overshoot takes T below 0; the
 * order of each minimum's arguments then gives the limit. */
INLINE value shock_sensor(const model *m, node n, const flow_state *s,
                          const hermite_terms *departure, value excess, const fluid_kind kind) {
  const expansion e = expand(m, s, splat(1), kind);
  departure_sums sums = {splat(0), splat(0)};
  FOR_EACH_PAIR(m, add_departure, n, &e, &sums, kind);
  const value rho = 1 + s->density, scaled = 3 * sums.distance / rho;
  const value far = value_min(scaled * scaled, splat(1));

  const real h = m->node_spacing;
  const value viscosity = rho * (1 + s->temperature) * (excess + (real)0.5);
  const value trace = kind.compressible ? -departure->g0 : sums.trace;
  const value jump2 =
      h * h * squared_compression(m, trace, departure, kind) / (viscosity * viscosity);
  return value_max(h * value_min((real)0.2 * jump2, splat((real)0.3)), far * far / 2);
}

#endif
