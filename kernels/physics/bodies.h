/* Immersed bodies, by volume penalisation. After its collision, a node goes a share of the way to
 * the state of the nearest surface. That share, the penalty, rises from 0 to MAX_PENALTY through
 * the body's skin, and sooner for the velocity across the surface. docs/method.md has the profile.
 *
 * A node stores what the penalty has added to its velocity and its temperature. That is its kick.
 */
#pragma once

#include "central.h"

typedef struct {
  value normal[3];
  value per_spacing; /* along the normal */
} body_skin;

INLINE body_skin skin_at(const model *m, node fields, const fluid_kind kind) {
  body_skin skin;
  UNROLL
  for (int a = 0; a < 3; a++)
    skin.normal[a] = a < kind.dimensions ? get(fields, m->body_field + BODY_NORMAL + a) : splat(0);
  skin.per_spacing = value_sqrt(dot(skin.normal, skin.normal, kind));
  const value spacing = 1 / (skin.per_spacing + (real)1e-30);
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    skin.normal[a] *= spacing;
  return skin;
}

INLINE value penalty_of(value strength, value solid) {
  const value pull = strength * solid * solid;
  return (real)MAX_PENALTY * pull / (pull + (1 - solid) * (1 - solid) + (real)1e-30);
}

INLINE value unless_slipping(const model *m, node fields, value sticking, value slipping) {
  return m->slips ? if_less(splat(0), surface_at(m, fields, SURFACE_SLIP), slipping, sticking)
                  : sticking;
}

/* Along a surface with slip, this takes the solid fraction's place. Nothing holds the fluid inside,
 * except among shocks, where it would form some of its own. */
INLINE value core_at(const model *m, node fields) {
  if (m->cell.nodes == 0) return splat(0);
  return value_clamp((depth_at(m, fields) - CORE_DEPTH) * (real)(1 / SLIPPING_DEPTH), 0, 1);
}

/* Takes one share of the `slip` along the surface off it, and another of that across. */
INLINE void pull_velocity(const body_skin *skin, const value slip[3], value along, value across,
                          value kick[3], const fluid_kind kind) {
  const value more = (across - along) * dot(slip, skin->normal, kind);
  UNROLL
  for (int a = 0; a < 3; a++)
    kick[a] = a < kind.dimensions ? -along * slip[a] - more * skin->normal[a] : splat(0);
}

/* The way from a temperature to the surface's, or 0 if that has none. */
INLINE value way_to_temperature(const model *m, node fields, value temperature) {
  const value held = surface_at(m, fields, SURFACE_TEMPERATURE);
  return if_less(splat(0), held, held - 1 - temperature, splat(0));
}

/* Rises from 0 to 1 over the depth that a given heat flux is spread over. */
INLINE value heated_depth(const model *m, node fields) {
  return value_min(depth_at(m, fields) * (real)(0.5 / SURFACE_DEPTH), splat(1));
}

/* The kinetic energy that the penalty removes, relative to the surface, turns into heat. */
INLINE void penalise(const model *m, node n, node fields, const fluid_kind kind) {
  state_swap swap;
  swap.to = swap.from = node_state(m, n, kind);
  const body_skin skin = skin_at(m, fields, kind);
  const value j = skin.per_spacing, depth = depth_at(m, fields), rho = 1 + swap.from.density;
  flow_state warm = swap.from; /* a shock may leave a node without a temperature */
  warm.temperature = value_max(warm.temperature, splat((real)-0.9));
  const value nu = j * m->viscosity * relative_viscosity(m, &warm, kind) / rho,
              growth =
                  (real)GROWTH_PER_STEP2 * j * value_min(j, splat((real)LONGEST_SQUARED_STEP)) +
                  (real)GROWTH_AT_REST + (real)GROWTH_PER_VISCOSITY * value_min(nu, splat(1)),
              solid =
                  value_clamp(depth - (real)(SURFACE_DEPTH - 0.5) - growth / SKIN_SPACINGS, 0, 1),
              strength =
                  (real)PENALTY_ALONG * j * value_max(nu, splat((real)LEAST_STICKING_VISCOSITY)),
              along = unless_slipping(m, fields, penalty_of(strength, solid),
                                      penalty_of((real)PENALTY_ACROSS * j, core_at(m, fields))),
              across = penalty_of((real)PENALTY_ACROSS * j, value_min(depth, splat(1)));
  value slip[3], kick[3], heat = splat(0);
  UNROLL
  for (int a = 0; a < 3; a++)
    slip[a] = swap.from.u[a] - acceleration_at(m, fields, a) / 2 - surface_at(m, fields, a);
  pull_velocity(&skin, slip, along, value_max(along, across), kick, kind);
  UNROLL
  for (int a = 0; a < kind.dimensions; a++) {
    swap.to.u[a] += kick[a], heat -= kick[a] * (2 * slip[a] + kick[a]);
    put(fields, m->kick_field + a, kick[a]);
  }
  if (kind.compressible) {
    const value e = heated_depth(m, fields),
                per_length = 30 * e * e * (1 - e) * (1 - e) * j *
                             (real)(0.5 / (SKIN_SPACINGS * SURFACE_DEPTH));
    swap.to.temperature += heat * (1 / m->two_cv);
    const value warming =
        penalty_of(strength * (m->gamma * m->inverse_prandtl), solid) *
            way_to_temperature(m, fields, swap.to.temperature) +
        surface_at(m, fields, SURFACE_HEAT_FLUX) * per_length * (2 / m->two_cv) / rho;
    swap.to.temperature += warming;
    put(fields, m->kick_field + kind.dimensions, warming);
  }
  swap_equilibrium(m, n, swap, kind);
}

/* The flow has had only half of a step's kick. A node that a body has left still stores its last.
 */
INLINE flow_state halfway_back(const model *m, node fields, flow_state s, const fluid_kind kind) {
  const value depth = depth_at(m, fields);
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    s.u[a] -= if_less(splat(0), depth, get(fields, m->kick_field + a) / 2, splat(0));
  if (kind.compressible)
    s.temperature -=
        if_less(splat(0), depth, get(fields, m->kick_field + kind.dimensions) / 2, splat(0));
  return s;
}

/* A node in a body starts in the surface's state, at the pressure that it had. */
INLINE flow_state start_in_body(const model *m, node fields, flow_state s, const fluid_kind kind) {
  const body_skin skin = skin_at(m, fields, kind);
  const value solid = solid_at(m, fields), pressure = excess_pressure(&s);
  value slip[3], kick[3];
  UNROLL
  for (int a = 0; a < 3; a++)
    slip[a] = s.u[a] - surface_at(m, fields, a);
  pull_velocity(&skin, slip, unless_slipping(m, fields, solid, core_at(m, fields)), solid, kick,
                kind);
  UNROLL
  for (int a = 0; a < 3; a++)
    s.u[a] += kick[a];
  if (kind.compressible) s.temperature += solid * way_to_temperature(m, fields, s.temperature);
  s.density = (pressure - s.temperature) / (1 + s.temperature);
  return s;
}

/* The shares of the fluid's conductivity and of its viscosity that a node keeps. */
INLINE value conducting_share(const model *m, node fields) {
  return 1 - if_less(splat(0), surface_at(m, fields, SURFACE_TEMPERATURE), splat(0),
                     (real)(1 - BODY_CONDUCTIVITY) *
                         (m->heats ? heated_depth(m, fields) : solid_at(m, fields)));
}

INLINE value viscous_share(const model *m, node fields) {
  const value lost = value_clamp(
      (depth_at(m, fields) - (real)SURFACE_DEPTH) * (real)(1 / SLIPPING_DEPTH) + 1, 0, 1);
  return 1 - surface_at(m, fields, SURFACE_SLIP) * (real)(1 - BODY_CONDUCTIVITY) * lost;
}
