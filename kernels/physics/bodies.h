/* Immersed bodies, by volume penalisation. After its collision, a node goes a share of the way to
 * the state of the nearest surface. That share, the penalty, rises from 0 to MAX_PENALTY across the
 * surface. docs/method.md has the profile. */
#pragma once

#include "central.h"

/* The penalty on the temperature is that on the velocity, with the diffusivity of heat for the
 * viscosity. */
INLINE value heat_penalty(const model *m, node fields) {
  const value penalty = get(fields, m->body_field),
              faster = penalty * (m->gamma * m->inverse_prandtl);
  const value share = (real)MAX_PENALTY * faster / (faster + (real)MAX_PENALTY - penalty);
  const value kept_off = if_less(value_abs(share - 1), splat((real)PENALTY_GAP),
                                 splat((real)(1 + PENALTY_GAP)), share);
  return if_less(splat(0), surface_at(m, fields, SURFACE_TEMPERATURE), kept_off, splat(0));
}

/* Moves a state towards the surface's by these shares of the way. */
INLINE flow_state towards_surface(const model *m, node fields, flow_state s, value of_velocity,
                                  value of_temperature, const fluid_kind kind) {
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    s.u[a] += of_velocity * (surface_at(m, fields, a) - s.u[a]);
  if (kind.compressible)
    s.temperature +=
        of_temperature * (surface_at(m, fields, SURFACE_TEMPERATURE) - 1 - s.temperature);
  return s;
}

/* The kinetic energy that the penalty removes, relative to the surface, turns into heat. */
INLINE void penalise(const model *m, node n, node fields, const fluid_kind kind) {
  const value penalty = get(fields, m->body_field);
  state_swap swap;
  swap.to = swap.from = node_state(m, n, kind);
  UNROLL
  for (int a = 0; a < kind.dimensions; a++) {
    const value slip = swap.from.u[a] - surface_at(m, fields, a);
    if (kind.compressible)
      swap.to.temperature += slip * slip * penalty * (2 - penalty) * (1 / m->two_cv);
  }
  swap.to = towards_surface(m, fields, swap.to, penalty,
                            kind.compressible ? heat_penalty(m, fields) : penalty, kind);
  swap_equilibrium(m, n, swap, kind);
}

/* The share of the fluid's conductivity that a node keeps. */
INLINE value conducting_share(const model *m, node fields) {
  return 1 - if_less(splat(0), surface_at(m, fields, SURFACE_TEMPERATURE), splat(0),
                     (real)(1 - BODY_CONDUCTIVITY) * solid_at(m, fields));
}
