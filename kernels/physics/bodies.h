/* Bodies. After its collision, a node is pulled towards the state of the nearest surface, by a
 * share that rises from 0 to MOST_PULL across that surface. docs/method.md has the profile. */
#pragma once

#include "central.h"

/* The temperature's pull: as the velocity's, for the diffusivity of heat. */
INLINE value heat_pull(const model *m, node fields) {
  const value pull = get(fields, m->body_field), faster = pull * (m->gamma * m->inverse_prandtl);
  const value share = (real)MOST_PULL * faster / (faster + (real)MOST_PULL - pull);
  const value kept_off =
      if_less(value_abs(share - 1), splat((real)PULL_GAP), splat((real)(1 + PULL_GAP)), share);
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

/* The motion that the pull takes relative to the surface turns into heat. */
INLINE void pull_to_body(const model *m, node n, node fields, const fluid_kind kind) {
  const value pull = get(fields, m->body_field);
  state_swap swap;
  swap.to = swap.from = node_state(m, n, kind);
  UNROLL
  for (int a = 0; a < kind.dimensions; a++) {
    const value slip = swap.from.u[a] - surface_at(m, fields, a);
    if (kind.compressible) swap.to.temperature += slip * slip * pull * (2 - pull) * (1 / m->two_cv);
  }
  swap.to = towards_surface(m, fields, swap.to, pull,
                            kind.compressible ? heat_pull(m, fields) : pull, kind);
  swap_equilibrium(m, n, swap, kind);
}

/* Of the fluid's conductivity. */
INLINE value conducting_share(const model *m, node fields) {
  return 1 - if_less(splat(0), surface_at(m, fields, SURFACE_TEMPERATURE), splat(0),
                     (real)(1 - BODY_CONDUCTIVITY) * solid_at(m, fields));
}
