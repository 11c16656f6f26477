/* From a state back to populations. */
#pragma once

#include "moments.h"

/* A multiple of feq/w - 1 as a polynomial in s = xi.u and X = |xi|^2, and the same of geq. */
typedef struct {
  value u[3];
  value one, x, xx, ss, ssx, ssss; /* even */
  value s, sx, sss;                /* odd */
  value g_ratio, g_offset;
} expansion;

INLINE expansion expand(const model *m, const flow_state *state, value factor,
                        const fluid_kind kind) {
  const real d = (real)kind.dimensions, half = (real)0.5, quarter = (real)0.25,
             eighth = (real)0.125;
  const value t = state->temperature, uu = dot(state->u, state->u, kind);
  const value rho = factor * (1 + state->density);
  const value rho3 = rho * m->third_order, rho4 = rho * m->fourth_order;
  expansion e;
  UNROLL
  for (int a = 0; a < 3; a++)
    e.u[a] = state->u[a];
  e.one = factor * state->density + uu * (rho4 * uu * eighth - rho * half);
  e.ss = rho * half - rho4 * uu * quarter;
  e.ssss = rho4 * (real)(1.0 / 24);
  e.s = rho - rho3 * uu * half;
  e.sss = rho3 * (real)(1.0 / 6);
  if (kind.plain && !kind.compressible)
    e.one = factor * state->density - uu * rho * half, e.ss = rho * half, e.s = rho;
  e.x = e.xx = e.ssx = e.sx = e.g_ratio = e.g_offset = splat(0);
  if (!kind.compressible) return e;
  e.sx = rho3 * t * half;
  e.ssx = rho4 * t * quarter;
  e.xx = e.ssx * t * half;
  e.x = rho * t * half - e.ssx * (uu + t * (d + 2));
  e.one += e.ssx * (d + 2) * (uu + t * (d * half)) - rho * t * (d * half);
  e.ss -= e.ssx * (d + 4);
  e.s -= e.sx * (d + 2);
  e.g_ratio = (m->two_cv - d) * (1 + t);
  e.g_offset = (m->two_cv - d) * t * factor;
  return e;
}

/* xi.u */
INLINE mirror_parts along_group(const group_view *v, const group_shape shape, const value u[3],
                                const fluid_kind kind) {
  mirror_parts sum = no_parts();
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    add_to_parts(&sum, v->p.xi[a], u[a], 1U << a, shape);
  return sum;
}

/* Adds the second Hermite polynomials with these coefficients. */
INLINE mirror_parts plus_second_order(mirror_parts sum, const group_view *v,
                                      const group_shape shape, const value terms[TERMS2],
                                      const fluid_kind kind) {
  UNROLL
  for (int t = 0; t < terms2(kind); t++)
    add_to_parts(&sum, v->p.hermite2[t], terms[t], odd_axes2(t, kind), shape);
  return sum;
}

INLINE void evaluate(const expansion *e, value s, real x, value *even, value *odd,
                     const fluid_kind kind) {
  const value ss = s * s;
  if (kind.compressible) {
    *even = e->one + x * (e->x + x * e->xx) + ss * (e->ss + x * e->ssx + ss * e->ssss);
    *odd = s * (e->s + x * e->sx + ss * e->sss);
  } else if (kind.plain) {
    *even = e->one + ss * e->ss;
    *odd = s * e->s;
  } else {
    *even = e->one + ss * (e->ss + ss * e->ssss);
    *odd = s * (e->s + ss * e->sss);
  }
}

/* Without `keep`, the populations are not read. */
INLINE void update_pair(node n, const group_view *v, const group_shape shape, int pair,
                        const value *keep, real weight, value even, value odd) {
  n = from_array(n, v->array[pair]);
  const bool paired = has_opposites(shape);
  const real odd_weight = weight * turn_of(v, pair);
  const value mean = weight * even, first = paired ? mean + odd_weight * odd : mean,
              second = mean - odd_weight * odd;
  const value opposite = keep && paired ? get(n, 1) : second;
  put(n, 0, keep ? *keep * get(n, 0) + first : first);
  if (!paired) return;
  put(n, 1, keep ? *keep * opposite + second : second);
  prefetch_upcoming(n, 1);
}

/* With the last of these, g gets the third moments of f too, scaled by the ratio of their
 * equilibria. */
enum { ADD_NOTHING = 0, ADD_FLUXES = 1, ADD_STRESS = 2, SHARE_FLUXES = 4 };

INLINE void blend_group(const group_view *v, const group_shape shape, node f, node g, value keep,
                        const expansion *e, const hermite_terms *h, const int added,
                        const fluid_kind kind) {
  const bool fluxes = kind.compressible && (added & ADD_FLUXES), stress = added & ADD_STRESS;
  const mirror_parts s = along_group(v, shape, e->u, kind),
                     g_flux = along_group(v, shape, h->g1, kind),
                     stresses = plus_second_order(no_parts(), v, shape, h->f2, kind);
  mirror_parts flux = no_parts();
  UNROLL
  for (int t = 0; t < terms3(kind); t++)
    if (SPLITS_LONG_SUMS && !shape.flipped && !shape.absent && t % 2)
      flux.negated += v->p.hermite3[t] * h->f3[t]; /* a lone pair takes the sum of both parts */
    else
      add_to_parts(&flux, v->p.hermite3[t], h->f3[t], odd_axes3(t, kind), shape);
  UNROLL
  for (int pair = 0; pair < pairs_in(shape); pair++) {
    value even, odd;
    evaluate(e, at_pair(s, pair), v->p.norm2, &even, &odd, kind);
    value g_even = e->g_ratio * even + e->g_offset, g_odd = odd;
    if (stress) g_even += h->g0, even += at_pair(stresses, pair);
    if (fluxes) odd += at_pair(flux, pair);
    g_odd = e->g_ratio * (added & SHARE_FLUXES ? odd : g_odd);
    if (fluxes) g_odd += at_pair(g_flux, pair);
    update_pair(f, v, shape, pair, &keep, v->p.weight, even, odd);
    if (kind.compressible) update_pair(g, v, shape, pair, &keep, v->p.weight, g_even, g_odd);
  }
}

/* Each population becomes `keep` times itself, plus the expansion, plus the `added` parts of `h`.
 */
INLINE void blend(const model *m, node n, value keep, const expansion *e, const hermite_terms *h,
                  const int added, const fluid_kind kind) {
  const node g = second_family(m, n, kind);
  FOR_EACH_GROUP(m, kind, blend_group, n, g, keep, e, h, added, kind);
}

/* Multiplies f and g, and so the density, by 1 + growth. */
INLINE void grow_mass(const model *m, node n, real growth, const fluid_kind kind) {
  const real inner = m->two_cv - (real)kind.dimensions;
  for (int i = 0; i < m->velocities; i++) {
    const real weight = m->pairs[i / 2].weight;
    const int g = m->velocities + i;
    put(n, i, get(n, i) + growth * (get(n, i) + weight));
    if (kind.compressible) put(n, g, get(n, g) + growth * (get(n, g) + inner * weight));
  }
}
