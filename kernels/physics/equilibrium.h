/* From a state back to populations. */
#ifndef KERNELS_EQUILIBRIUM_H
#define KERNELS_EQUILIBRIUM_H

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

INLINE void evaluate(const expansion *e, const velocity_pair *p, value *even, value *odd,
                     const fluid_kind kind) {
  value s = p->xi[0] * e->u[0] + p->xi[1] * e->u[1];
  if (kind.dimensions == 3) s += p->xi[2] * e->u[2];
  const value ss = s * s;
  const real x = p->norm2;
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

INLINE void update_pair(node n, int i, int j, const bool paired, value keep, real weight,
                        value even, value odd) {
  const value first = get(n, i), second = get(n, j), mean = weight * even;
  put(n, i, keep * first + (paired ? mean + weight * odd : mean));
  if (!paired) return;
  put(n, j, keep * second + (mean - weight * odd));
  prefetch_upcoming(n, j);
}

/* With the last, g takes the third moments of f too, in the ratio of their equilibria. */
enum { ADD_NOTHING = 0, ADD_FLUXES = 1, ADD_STRESS = 2, SHARE_FLUXES = 4 };

INLINE void blend_pair(const velocity_pair *p, int i, int j, const bool paired, node f, node g,
                       value keep, const expansion *e, const hermite_terms *h, const int added,
                       const fluid_kind kind) {
  const bool fluxes = kind.compressible && (added & ADD_FLUXES), stress = added & ADD_STRESS;
  const real weight = p->weight;
  value even, odd;
  evaluate(e, p, &even, &odd, kind);
  value g_even = e->g_ratio * even + e->g_offset, g_odd = e->g_ratio * odd;
  if (stress) g_even += h->g0;
  UNROLL
  for (int t = 0; t < terms2(kind); t++)
    if (stress) even += p->hermite2[t] * h->f2[t];
  value flux = p->hermite3[0] * h->f3[0]; /* a sum of its own, which need not wait for `odd` */
  UNROLL
  for (int t = 1; t < terms3(kind); t++)
    flux += p->hermite3[t] * h->f3[t];
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    if (fluxes) g_odd += p->xi[a] * h->g1[a];
  if (added & SHARE_FLUXES) g_odd += e->g_ratio * flux;
  update_pair(f, i, j, paired, keep, weight, even, fluxes ? odd + flux : odd);
  if (kind.compressible) update_pair(g, i, j, paired, keep, weight, g_even, g_odd);
}

/* Each population becomes `keep` times itself, plus the expansion, plus the `added` parts of `h`.
 */
INLINE void blend(const model *m, node n, value keep, const expansion *e, const hermite_terms *h,
                  const int added, const fluid_kind kind) {
  const node g = second_family(m, n);
  FOR_EACH_PAIR(m, blend_pair, n, g, keep, e, h, added, kind);
}

/* Multiplies f and g, and so the density, by 1 + growth. */
INLINE void grow_mass(const model *m, node n, real growth, const fluid_kind kind) {
  const real inner = m->two_cv - (real)kind.dimensions;
  for (int i = 0; i < m->velocities; i++) {
    const real weight = m->pair[i / 2].weight;
    const int g = m->velocities + i;
    put(n, i, get(n, i) + growth * (get(n, i) + weight));
    if (kind.compressible) put(n, g, get(n, g) + growth * (get(n, g) + inner * weight));
  }
}

#endif
