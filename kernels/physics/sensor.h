/* Shock capturing: the least tau - 1/2 that a node needs, from its own populations alone. */
#pragma once

#include "central.h"
#include "sensor_constants.h"

/* Sums of |f - feq|, and of |xi|^2 (f - feq) where the collision has no use for the stress. */
typedef struct {
  value distance, trace;
} departure_sums;

INLINE void add_departure(const group_view *v, const group_shape shape, node n, const expansion *e,
                          departure_sums *sums, const fluid_kind kind) {
  const mirror_parts s = along_group(v, shape, e->u, kind);
  UNROLL
  for (int pair = 0; pair < pairs_in(shape); pair++) {
    value even, odd;
    evaluate(e, at_pair(s, pair), v->p.norm2, &even, &odd, kind);
    odd *= turn_of(v, pair);
    const value first = get(n, v->array[pair]) - v->p.weight * (even + odd);
    const value second =
        has_opposites(shape) ? get(n, v->array[pair] + 1) - v->p.weight * (even - odd) : splat(0);
    sums->distance += value_abs(first) + value_abs(second);
    if (!kind.compressible) sums->trace += v->p.norm2 * (first + second);
  }
}

/* Gives (P tau dt div u)^2 where the gas is being compressed. The stress of a monatomic gas has no
 * trace, so there div u is that of a plane compression with a stress of the same size. */
INLINE value squared_compression(const model *m, value trace, const value stress[TERMS2],
                                 const fluid_kind kind) {
  if (kind.compressible && m->dilatation_per_trace == 0) {
    value sum = splat(0);
    UNROLL
    for (int t = 0; t < terms2(kind); t++)
      sum += stress[t] * stress[t];
    return sum * (real)(3.0 / 8);
  }
  const value compression = value_max(trace, splat(0)) * m->dilatation_per_trace;
  return compression * compression;
}

/* The least spacing of the nodes in this cell, along any axis. */
INLINE value local_spacing(const model *m, const node_place *place) {
  value least = splat(m->node_spacing);
  UNROLL
  for (int a = 0; a < 3; a++)
    if (place->entry[a]) least = value_min(least, axis_field(place, a, AXIS_SPACING));
  return least;
}

/* `excess` is the fluid's own tau - 1/2. It is NaN for a step if an overshoot takes T below 0; the
 * order of each minimum's arguments then gives the limit. */
INLINE value needed_excess(real per_jump2, value h, value compression2, value pressure,
                           value excess, value distance2) {
  const value viscosity = pressure * (excess + (real)0.5);
  const value jump2 = h * h * compression2 / (viscosity * viscosity);
  const value far = value_min((real)(PER_DISTANCE * PER_DISTANCE) * distance2, splat(1));
  return value_max(h * value_min(per_jump2 * jump2, splat((real)MAX_SHOCK_VISCOSITY)),
                   far * far / 2);
}

INLINE value shock_sensor(const model *m, node n, const node_place *place, const flow_state *s,
                          const hermite_terms *departure, value excess, const fluid_kind kind) {
  const expansion e = expand(m, s, splat(1), kind);
  departure_sums sums = {splat(0), splat(0)};
  FOR_EACH_GROUP(m, kind, add_departure, n, &e, &sums, kind);
  const value rho = 1 + s->density, distance = sums.distance / rho;
  const value trace = kind.compressible ? -departure->g0 : sums.trace;
  return needed_excess((real)VISCOSITY_PER_JUMP2, local_spacing(m, place),
                       squared_compression(m, trace, departure->f2, kind),
                       rho * (1 + s->temperature), excess, distance * distance);
}

INLINE value central_sensor(const model *m, const node_place *place, const flow_state *s,
                            const central_moments *c, value excess, const fluid_kind kind) {
  const value theta = 1 + s->temperature, pressure = (1 + s->density) * theta, cold = 1 / theta;
  value trace = splat(0),
        size2 = dot(c->heat_flux, c->heat_flux, kind) * cold * (1 / (m->two_cv + 2));
  UNROLL
  for (int t = 0; t < terms2(kind); t++) {
    if (on_diagonal(t, kind)) trace += c->stress[t];
    size2 += c->stress[t] * c->stress[t] * (real)(on_diagonal(t, kind) ? 1 : 2);
  }
  return value_max(m->viscosity_floor * cold,
                   needed_excess((real)CENTRAL_VISCOSITY_PER_JUMP2,
                                 local_spacing(m, place) * value_sqrt(cold),
                                 squared_compression(m, trace, c->stress, kind), pressure, excess,
                                 size2 / (pressure * pressure)));
}
