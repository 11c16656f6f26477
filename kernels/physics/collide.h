/* The collision of one node: relaxation, Prandtl correction, shock capturing, force and sponge. */
#ifndef KERNELS_COLLIDE_H
#define KERNELS_COLLIDE_H

#include "sensor.h"

/* Where a node stands in each axis's sponge table, or NULL for an axis that has none. */
typedef struct {
  const real *entry[3];
  int64_t stride[3];
} sponge_place;

INLINE value sponge_field(const sponge_place *sponge, int field) {
  value sum = sponge->entry[0] ? load(sponge->entry[0] + field * sponge->stride[0]) : splat(0);
  UNROLL
  for (int a = 1; a < 3; a++)
    if (sponge->entry[a]) sum += sponge->entry[a][field * sponge->stride[a]];
  return sum;
}

/* The state after one step of the body force and, implicitly, of the sponges. */
INLINE flow_state forced_state(const model *m, const flow_state *s, const sponge_place *sponge) {
  const value kept = 1 / (1 + sponge_field(sponge, SPONGE_RATE));
  flow_state forced;
  forced.density = (s->density + sponge_field(sponge, MOMENT_DENSITY)) * kept;
  UNROLL
  for (int a = 0; a < 3; a++)
    forced.u[a] = (s->u[a] + m->acceleration[a] + sponge_field(sponge, MOMENT_VELOCITY + a)) * kept;
  forced.temperature = (s->temperature + sponge_field(sponge, MOMENT_TEMPERATURE)) * kept;
  return forced;
}

/* What a node's populations relax towards. It stands apart from the update so that the CPU can work
 * it out for one vector while it updates the one before. */
typedef struct {
  flow_state state;
  value keep;
  expansion equilibrium;
  hermite_terms correction;
} relaxation;

INLINE relaxation plan_relaxation(const model *m, node n, const bool regularized,
                                  const fluid_kind kind) {
  const raw_moments r = sum_moments(m, n, kind.compressible ? 3 : regularized ? 2 : 1, kind);
  const flow_state s = state_of(m, &r, kind);
  const hermite_terms departure = departure_of(m, &r, &s, kind);

  value excess = splat(m->viscosity); /* tau - 1/2 */
  if (kind.compressible)
    excess *= relative_viscosity(m, &s, kind) / ((1 + s.density) * (1 + s.temperature));
  const bool captures = !kind.plain && m->shock_capturing, forced = !kind.plain && m->forced;
  if (captures) {
    const value least = shock_sensor(m, n, &s, &departure, excess, kind);
    put(n, m->sensor_slot, value_max(splat(0), least - excess));
    excess = value_max(least, excess);
  }
  const bool uniform = !kind.compressible && !captures;
  const value omega = uniform ? splat(m->reference_rate) : 1 / (excess + (real)0.5);
  const value omega_heat = 1 / (excess * m->inverse_prandtl + (real)0.5);

  const value keep = regularized ? splat(0) : 1 - omega;
  const value carrier[3] = {(1 - omega) * s.u[0], (1 - omega) * s.u[1], (1 - omega) * s.u[2]};
  const hermite_terms h =
      coefficients_of(&departure, 1 - keep - omega_heat, 1 - omega, carrier, regularized, kind);
  /* A force swaps the whole equilibrium for that of the forced state (Kupershtokh's method). */
  const expansion e = expand(m, &s, (real)(forced ? 0 : 1) - keep, kind);
  const relaxation plan = {s, keep, e, h};
  return plan;
}

INLINE void relax(const model *m, node n, const relaxation *plan, const sponge_place *sponge,
                  const bool regularized, const fluid_kind kind) {
  blend(m, n, plan->keep, &plan->equilibrium, &plan->correction,
        regularized ? ADD_FLUXES | ADD_STRESS : ADD_FLUXES, kind);
  if (!kind.plain && m->forced) {
    const flow_state forced = forced_state(m, &plan->state, sponge);
    blend_equilibrium(m, n, 1, &forced, 1, kind);
  }
}

INLINE void collide(const model *m, node n, const sponge_place *sponge, const bool regularized,
                    const fluid_kind kind) {
  const relaxation plan = plan_relaxation(m, n, regularized, kind);
  relax(m, n, &plan, sponge, regularized, kind);
}

/* Calls f(..., regularized, kind) with the choice of collision as a constant. */
#define WITH_COLLISION(m, kind, f, ...)                                                            \
  ((m)->regularized ? f(m, __VA_ARGS__, true, kind) : f(m, __VA_ARGS__, false, kind))

#endif
