/* From a node's populations to its state and its departure from equilibrium. */
#pragma once

#include "model.h"

/* A function of velocity by its Hermite moments, or by its Hermite coefficients. */
typedef struct {
  value f2[TERMS2], f3[TERMS3];
  value g0, g1[3];
} hermite_terms;

typedef struct {
  value density, momentum[3], energy;
  hermite_terms higher;
} raw_moments;

INLINE int terms2(const fluid_kind kind) { return kind.dimensions == 3 ? TERMS2 : 3; }
INLINE int terms3(const fluid_kind kind) { return kind.dimensions == 3 ? TERMS3 : 4; }

/* For a <= b. */
INLINE int term2(int a, int b, const fluid_kind kind) {
  return a * (2 * kind.dimensions - a - 1) / 2 + b;
}

INLINE bool on_diagonal(int term, const fluid_kind kind) {
  return term == 0 || term == term2(1, 1, kind) || term == TERMS2 - 1;
}

/* The axis `which` (0, 1 or 2) of a third-order term. */
INLINE int term3_axis(int term, int which, const fluid_kind kind) {
  if (kind.dimensions == 2) return term + which >= 3;
  /* Base-4 digits of xxx xxy xxz xyy xyz xzz yyy yyz yzz zzz: a table would not fold on the GPU. */
  const int digits = which == 0 ? 0x95000 : which == 1 ? 0xa5940 : 0xa9a64;
  return digits >> 2 * term & 3;
}

INLINE unsigned odd_axes2(int term, const fluid_kind kind) {
  if (on_diagonal(term, kind)) return 0;
  return term == term2(0, 1, kind) ? 3 : term == term2(0, 2, kind) ? 5 : 6;
}

INLINE unsigned odd_axes3(int term, const fluid_kind kind) {
  return 1U << term3_axis(term, 0, kind) ^ 1U << term3_axis(term, 1, kind) ^
         1U << term3_axis(term, 2, kind);
}

INLINE hermite_terms no_terms(void) {
  hermite_terms h;
  UNROLL
  for (int i = 0; i < TERMS3; i++)
    h.f3[i] = h.f2[i % TERMS2] = h.g1[i % 3] = h.g0 = splat(0);
  return h;
}

/* What to sum: the moments up to order 1, 2 or 3, or those up to 2 and, in g1, the flux of energy.
 */
enum { TO_FIRST = 1, TO_SECOND, TO_THIRD, TO_ENERGY_FLUX };

/* The sums of a group's populations over opposite velocities, and their differences. */
typedef struct {
  mirror_parts even, odd;
} group_sums;

INLINE group_sums combine_group(const group_view *v, const group_shape shape, node n) {
  value even[2], odd[2];
  UNROLL
  for (int pair = 0; pair < pairs_in(shape); pair++) {
    const node own = from_array(n, v->array[pair]);
    const value first = get(own, 0), second = get(own, has_opposites(shape));
    prefetch_upcoming(own, 0);
    even[pair] = has_opposites(shape) ? first + second : first,
    odd[pair] = (first - second) * turn_of(v, pair);
  }
  const group_sums sums = {parts_of(even, shape), parts_of(odd, shape)};
  return sums;
}

INLINE void sum_group(const group_view *v, const group_shape shape, node f_node, node g_node,
                      raw_moments *r, const int order, const fluid_kind kind) {
  const group_sums f = combine_group(v, shape, f_node);
  r->density += f.even.kept;
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    add_to_moment(&r->momentum[a], v->p.xi[a], f.odd, 1U << a, shape);
  UNROLL
  for (int t = 0; t < terms2(kind); t++)
    if (order >= TO_SECOND)
      add_to_moment(&r->higher.f2[t], v->p.hermite2[t], f.even, odd_axes2(t, kind), shape);
  UNROLL
  for (int t = 0; t < terms3(kind); t++)
    if (order == TO_THIRD)
      add_to_moment(&r->higher.f3[t], v->p.hermite3[t], f.odd, odd_axes3(t, kind), shape);
  if (!kind.compressible) return;
  group_sums g = combine_group(v, shape, g_node);
  if (order < TO_SECOND) r->energy += v->p.norm2 * f.even.kept;
  r->higher.g0 += g.even.kept;
  if (order == TO_ENERGY_FLUX)
    g.odd.kept += v->p.norm2 * f.odd.kept, g.odd.negated += v->p.norm2 * f.odd.negated;
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    if (order >= TO_THIRD) add_to_moment(&r->higher.g1[a], v->p.xi[a], g.odd, 1U << a, shape);
}

INLINE raw_moments sum_moments(const model *m, node n, const int order, const fluid_kind kind) {
  raw_moments r;
  r.density = r.energy = r.momentum[0] = r.momentum[1] = r.momentum[2] = splat(0);
  r.higher = no_terms();
  const node g = second_family(m, n, kind);
  FOR_EACH_GROUP(m, kind, sum_group, n, g, &r, order, kind);
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    if (order >= TO_SECOND) r.energy += r.higher.f2[term2(a, a, kind)] + r.density;
  return r;
}

INLINE flow_state state_of(const model *m, const raw_moments *r, const fluid_kind kind) {
  flow_state s;
  const value volume = 1 / (1 + r->density);
  s.density = r->density;
  UNROLL
  for (int a = 0; a < 3; a++)
    s.u[a] = a < kind.dimensions ? r->momentum[a] * volume : splat(0);
  s.temperature = splat(0);
  if (kind.compressible) {
    const value internal = r->energy + r->higher.g0 - dot(r->momentum, s.u, kind);
    s.temperature = (internal * (1 / m->two_cv) - r->density) * volume;
  }
  return s;
}

INLINE flow_state node_state(const model *m, node n, const fluid_kind kind) {
  const raw_moments r = sum_moments(m, n, TO_FIRST, kind);
  return state_of(m, &r, kind);
}

/* One term of the tensor u_a S_bc + u_b S_ac + u_c S_ab. */
INLINE value carried_stress(const value u[3], const value stress[TERMS2], int term,
                            const fluid_kind kind) {
  const int a = term3_axis(term, 0, kind), b = term3_axis(term, 1, kind),
            c = term3_axis(term, 2, kind);
  return u[a] * stress[term2(b, c, kind)] + u[b] * stress[term2(a, c, kind)] +
         u[c] * stress[term2(a, b, kind)];
}

/* The central moments of f - feq and g - geq: the stress, Q, the excess of g, and q. */
INLINE hermite_terms departure_of(const model *m, const raw_moments *r, const flow_state *s,
                                  const fluid_kind kind) {
  hermite_terms d = no_terms();
  const value rho = 1 + s->density, heat = rho * s->temperature;
  value equilibrium[TERMS2] = {
      d.g0}; /* such that its carried stress is feq's third Hermite moment */
  UNROLL
  for (int a = 0; a < kind.dimensions; a++) {
    UNROLL
    for (int b = 0; b < kind.dimensions; b++) {
      if (b < a) continue;
      const int t = term2(a, b, kind);
      const value flux = r->momentum[a] * s->u[b];
      d.f2[t] = r->higher.f2[t] - (a == b ? flux + heat : flux);
      const value third = flux * (real)(1.0 / 3);
      equilibrium[t] = d.f2[t] + m->third_order * (a == b ? third + heat : third);
    }
  }
  if (!kind.compressible) return d;
  UNROLL
  for (int t = 0; t < terms3(kind); t++)
    d.f3[t] = r->higher.f3[t] - carried_stress(s->u, equilibrium, t, kind);
  const real inner = m->two_cv - (real)kind.dimensions;
  d.g0 = r->higher.g0 - inner * (s->density + heat);
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    d.g1[a] = r->higher.g1[a] - s->u[a] * (inner + r->higher.g0);
  return d;
}

/* The Hermite coefficients of the function that has `heat_factor` times the heat fluxes of
 * `departure`, `stress_factor` times its stress, and the flux of that stress at velocity `carrier`.
 */
INLINE hermite_terms coefficients_of(const hermite_terms *departure, value heat_factor,
                                     value stress_factor, const value carrier[3],
                                     const bool carried, const fluid_kind kind) {
  hermite_terms h = no_terms();
  UNROLL
  for (int t = 0; t < terms2(kind); t++)
    h.f2[t] = departure->f2[t] * (on_diagonal(t, kind) ? stress_factor / 2 : stress_factor);
  if (!kind.compressible) return h;
  UNROLL
  for (int t = 0; t < terms3(kind); t++) {
    const int a = term3_axis(t, 0, kind), b = term3_axis(t, 1, kind), c = term3_axis(t, 2, kind);
    h.f3[t] = heat_factor * departure->f3[t];
    if (carried) h.f3[t] += carried_stress(carrier, departure->f2, t, kind);
    h.f3[t] *= (real)(a == c ? 1.0 / 6 : a == b || b == c ? 0.5 : 1);
  }
  h.g0 = stress_factor * departure->g0;
  UNROLL
  for (int a = 0; a < kind.dimensions; a++) {
    h.g1[a] = heat_factor * departure->g1[a];
    if (carried) h.g1[a] += carrier[a] * departure->g0;
  }
  return h;
}
