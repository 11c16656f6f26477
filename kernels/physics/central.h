/* The populations of the central collision: those with a given state, stress and heat flux, and
 * otherwise the central moments of a Maxwellian. docs/method.md has the two polynomials in z; here
 * their Hermite terms are multiplied out. */
#pragma once

#include "equilibrium.h"

/* The departure from equilibrium that the collision keeps. */
typedef struct {
  value stress[TERMS2], heat_flux[3];
  value energy; /* rho theta - 1, which differs from the state's if that has been floored */
} central_moments;

/* A polynomial in s = xi.u, X = |xi|^2, A = xi.stress.xi/2, r = xi.stress.u and b = xi.heat_flux.
 * Each member is the factor of the product that it is named after. */
typedef struct {
  value one, x, xx, ss, ssx, ssss, a, ass, ax, bs, bsx, bsss; /* even; r s has -2 ass */
  value s, sx, sss, b, bss; /* odd; A s and -r have 2 ass, b X has bsx */
} central_polynomial;

typedef struct {
  value u[3], uu, half_stress[TERMS2], stress_u[3], heat_flux[3];
  central_polynomial mass, energy; /* f/w - 1, and the same of |xi - u|^2 f + g */
} central_expansion;

typedef struct {
  value half_t, uu, trace, u_stress_u, u_flux;
} central_scalars;

/* The polynomial alpha + beta |z|^2 + (kappa + lambda |z|^2) S + (mu + nu |z|^2) q.z. alpha1 and
 * beta1 are alpha and beta less their values at rest. */
typedef struct {
  value alpha, alpha1, beta, beta1, kappa, lambda, mu, nu;
} central_terms;

INLINE central_polynomial multiply_out(const central_terms *p, const central_scalars *c,
                                       const fluid_kind kind) {
  const real d = (real)kind.dimensions, half = (real)0.5;
  const value h = c->half_t, uu = c->uu, slow = 1 - uu * half;
  const value k = p->alpha * h + p->beta, k1 = p->alpha * h + p->beta1;
  const value l = p->kappa * h + p->lambda, n = p->mu * h + p->nu;
  const value carried = p->kappa * c->trace * half + p->mu * c->u_flux;
  const value spread = l * c->trace * half + n * c->u_flux;
  central_polynomial e;
  e.xx = (k + p->beta) * h * half;
  e.one = p->alpha1 - k1 * d + p->alpha * uu * (uu * (real)0.125 - half) +
          (d + 2) * (k * uu * half + e.xx * d + spread) - carried * slow +
          p->kappa * c->u_stress_u * half;
  e.x = k1 - k * uu * half - 2 * (d + 2) * e.xx - spread;
  e.s = p->alpha * slow - k * (d + 2) - carried;
  e.ss = e.s * half - k;
  e.sx = k, e.ssx = k * half;
  e.sss = p->alpha * (real)(1.0 / 6), e.ssss = p->alpha * (real)(1.0 / 24);
  e.a = p->kappa * slow - l * (d + 4), e.ass = p->kappa * half, e.ax = l;
  e.b = p->mu * slow - n * (d + 2), e.bs = e.b - 2 * n, e.bsx = n;
  e.bss = p->mu * half, e.bsss = p->mu * (real)(1.0 / 6);
  return e;
}

INLINE value stress_times(const value stress[TERMS2], const value u[3], int a,
                          const fluid_kind kind) {
  value sum = stress[term2(0, a, kind)] * u[0];
  UNROLL
  for (int b = 1; b < 3; b++)
    if (b < kind.dimensions) sum += stress[a < b ? term2(a, b, kind) : term2(b, a, kind)] * u[b];
  return sum;
}

INLINE central_expansion expand_central(const model *m, const flow_state *s,
                                        const central_moments *kept, const fluid_kind kind) {
  central_expansion e;
  const value zero = splat(0), rho = 1 + s->density, t = s->temperature, theta = 1 + t;
  central_scalars c = {t / 2, dot(s->u, s->u, kind), zero, zero, dot(s->u, kept->heat_flux, kind)};
  UNROLL
  for (int a = 0; a < 3; a++) {
    e.u[a] = s->u[a], e.heat_flux[a] = kept->heat_flux[a], e.stress_u[a] = zero;
    if (a >= kind.dimensions) continue;
    e.stress_u[a] = stress_times(kept->stress, s->u, a, kind);
    c.trace += kept->stress[term2(a, a, kind)];
    UNROLL
    for (int b = 0; b < kind.dimensions; b++)
      if (b >= a)
        e.half_stress[term2(a, b, kind)] =
            kept->stress[term2(a, b, kind)] * (real)(a == b ? 0.5 : 1);
  }
  c.u_stress_u = dot(s->u, e.stress_u, kind);
  e.uu = c.uu;
  const real per_flux = 1 / (2 * m->two_cv + 4);
  const value beta1 = s->density + rho * t * (2 + t);
  const central_terms mass = {rho, s->density, zero, zero, splat(1), zero, zero, splat(per_flux)};
  const central_terms energy = {m->two_cv * (1 + kept->energy),
                                m->two_cv * kept->energy,
                                1 + beta1,
                                beta1,
                                theta * (m->two_cv + 4),
                                theta * theta,
                                splat(1),
                                theta * ((m->two_cv + 6) * per_flux)};
  e.mass = multiply_out(&mass, &c, kind);
  e.energy = multiply_out(&energy, &c, kind);
  return e;
}

typedef struct {
  value s, ss, a, r, b;
  real x;
} central_variables;

/* The polynomial of f lacks the terms that only `energy` has. */
INLINE void evaluate_central(const central_polynomial *e, const central_variables *v,
                             const bool energy, value *even, value *odd) {
  const real x = v->x;
  const value bx = x * e->bsx;
  const value of_bs = energy ? e->bs + bx + v->ss * e->bsss : e->bs + bx;
  const value of_b = energy ? e->b + bx + v->ss * e->bss : e->b + bx;
  const value twice = energy ? 2 * e->ass : splat(1);
  *even = e->one + x * (e->x + x * e->xx) + v->ss * (e->ss + x * e->ssx + v->ss * e->ssss) +
          v->a * (e->a + x * e->ax + v->ss * e->ass) + v->s * (v->b * of_bs - twice * v->r);
  *odd = v->s * (e->s + x * e->sx + v->ss * e->sss + twice * v->a) + v->b * of_b - twice * v->r;
}

INLINE void blend_central_group(const group_view *v, const group_shape shape, node f, node g,
                                const value *keep, real factor, const central_expansion *e,
                                value half_trace, const fluid_kind kind) {
  const mirror_parts isotropic = {half_trace, no_parts().negated};
  const mirror_parts s = along_group(v, shape, e->u, kind),
                     r = along_group(v, shape, e->stress_u, kind),
                     b = along_group(v, shape, e->heat_flux, kind),
                     a = plus_second_order(isotropic, v, shape, e->half_stress, kind);
  UNROLL
  for (int pair = 0; pair < pairs_in(shape); pair++) {
    const central_variables at = {at_pair(s, pair), at_pair(s, pair) * at_pair(s, pair),
                                  at_pair(a, pair), at_pair(r, pair),
                                  at_pair(b, pair), v->p.norm2};
    value even, odd, g_even, g_odd;
    evaluate_central(&e->mass, &at, false, &even, &odd);
    evaluate_central(&e->energy, &at, true, &g_even, &g_odd);
    const value speed2 = at.x + e->uu, twice_s = 2 * at.s;
    g_even += twice_s * odd - speed2 * even - e->uu;
    g_odd += twice_s * even - speed2 * odd + twice_s;
    update_pair(f, v, shape, pair, keep, factor * v->p.weight, even, odd);
    update_pair(g, v, shape, pair, keep, factor * v->p.weight, g_even, g_odd);
  }
}

/* Each population becomes `factor` times the expansion, plus `keep` times itself if that is given.
 */
INLINE void blend_central(const model *m, node n, const value *keep, real factor,
                          const central_expansion *e, const fluid_kind kind) {
  const node g = second_family(m, n, kind);
  value half_trace = e->half_stress[0];
  UNROLL
  for (int a = 1; a < kind.dimensions; a++)
    half_trace += e->half_stress[term2(a, a, kind)];
  FOR_EACH_GROUP(m, kind, blend_central_group, n, g, keep, factor, e, half_trace, kind);
}

INLINE value excess_pressure(const flow_state *s) {
  return s->density + s->temperature + s->density * s->temperature;
}

/* Each population becomes `kept` times itself plus `factor` times its equilibrium in `state`. The
 * form of the equilibrium is that of the run's collision. */
INLINE void mix_equilibrium(const model *m, node n, value kept, const flow_state *state,
                            real factor, const fluid_kind kind) {
  n = node_beside(n, 0);
  if (kind.compressible && m->collision == ICOSA_CENTRAL) {
    const value zero = splat(0);
    const central_moments none = {
        {zero, zero, zero, zero, zero, zero}, {zero, zero, zero}, excess_pressure(state)};
    const central_expansion e = expand_central(m, state, &none, kind);
    blend_central(m, n, &kept, factor, &e, kind);
    return;
  }
  const expansion e = expand(m, state, splat(factor), kind);
  const hermite_terms none = no_terms();
  blend(m, n, kept, &e, &none, ADD_NOTHING, kind);
}

INLINE void blend_equilibrium(const model *m, node n, real keep, const flow_state *state,
                              real factor, const fluid_kind kind) {
  mix_equilibrium(m, n, splat(keep), state, factor, kind);
}

/* A node gains the equilibrium of `to`, and loses that of `from`. */
typedef struct {
  flow_state from, to;
} state_swap;

/* Also multiplies the departure from equilibrium by `kept`. */
INLINE void swap_and_scale(const model *m, node n, state_swap swap, value kept,
                           const fluid_kind kind) {
  NEVER_UNROLL
  for (int sign = -1; sign <= 1; sign += 2, swap.from = swap.to)
    mix_equilibrium(m, n, sign < 0 ? splat(1) : kept, &swap.from, (real)sign, kind);
}

INLINE void swap_equilibrium(const model *m, node n, state_swap swap, const fluid_kind kind) {
  swap_and_scale(m, n, swap, splat(1), kind);
}
