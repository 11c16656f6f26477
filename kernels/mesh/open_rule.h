/* The populations that enter a mesh through an open boundary: the equilibrium of a state outside,
 * which each type of boundary finds from the state inside. docs/meshes.md has the formulas. */
#pragma once

#include "kernels/mesh/wall_rule.h"
#include "kernels/physics/open_boundaries.h"

/* Takes the temperature and the tangential velocity from `source` where gas enters. */
INLINE void admit(const patch_node *at, value share, const flow_state *source, flow_state *s,
                  const fluid_kind kind) {
  const value pressure = excess_pressure(s),
              gap = dot(source->u, at->normal, kind) - dot(s->u, at->normal, kind);
  s->temperature += share * (source->temperature - s->temperature);
  s->density = (pressure - s->temperature) / (1 + s->temperature);
  UNROLL
  for (int a = 0; a < 3; a++)
    s->u[a] += share * (source->u[a] - s->u[a] - gap * at->normal[a]);
}

/* Raises the pressure by this share, at the same entropy to first order. */
INLINE void compress(const model *m, value rise, flow_state *s) {
  s->density += (1 + s->density) * rise / m->gamma;
  s->temperature += (1 + s->temperature) * rise * (m->gamma - 1) / (m->gamma + rise);
}

INLINE flow_state state_outside(const model *m, const patch_node *at, const flow_state *inner,
                                const fluid_kind kind) {
  const int which = at->rule & RULE_KIND;
  const value inwards = dot(inner->u, at->normal, kind), sound = sound_speed(m, inner),
              pressure = excess_pressure(inner),
              subsonic = if_less(-inwards, sound, splat(1), splat(0));
  const bool holds_pressure = which == FACE_PRESSURE || which == FACE_TOTAL_INFLOW;
  flow_state outside = *inner, source = holds_pressure ? at->given : at->held;
  if (which == FACE_TOTAL_INFLOW) source = expanded(m, source, value_max(inwards, splat(0)), kind);
  const value shortfall = excess_pressure(which == FACE_OUTFLOW ? &at->given : &source) - pressure;
  if (holds_pressure) {
    compress(m, subsonic * value_clamp(2 * shortfall / (1 + pressure), (real)-0.5, 1), &outside);
  } else { /* the incoming sound wave is that of the held state */
    const value impedance = (1 + inner->density) * sound;
    const value wave = (shortfall + impedance * (dot(source.u, at->normal, kind) - inwards)) / 2,
                rise = subsonic * value_clamp(wave / (1 + pressure), (real)-0.5, 1);
    compress(m, rise, &outside);
    UNROLL
    for (int a = 0; a < 3; a++)
      outside.u[a] += at->normal[a] * rise * (1 + pressure) / impedance;
  }
  admit(at, entering_share(-inwards, sound), &source, &outside, kind);
  return outside;
}

/* The viscous stress goes on through the boundary. MET holds the departure from equilibrium after
 * a collision, which goes with tau - 1. What crosses in the course of a step goes with tau - 1/2,
 * which is `excess`. */
INLINE void pass_stress(const model *m, const patch_node *at, value excess, const fluid_kind kind) {
  const value left = excess - (real)0.5,
              share = excess * left / (left * left + (real)(ERASING_RANGE * ERASING_RANGE)) / 2;
  for (int family = 0; family < (kind.compressible ? 2 : 1); family++) {
    const node met = from_array(at->met, family * m->velocities),
               added = from_array(at->added, family * m->velocities);
    for (int i = 0; i < m->velocities / 2 * 2; i++)
      put(added, i, get(added, i) + share * even_part(met, i / 2));
  }
}

/* Fills ADDED, and overwrites MET. Returns the state that the next step starts from. */
INLINE flow_state apply_open_rule(const model *m, const patch_node *at, const fluid_kind kind) {
  if ((at->rule & RULE_KIND) == FACE_FAR_FIELD) {
    blend_equilibrium(m, at->added, 0, &at->given, 1, kind);
    return at->held;
  }
  flow_state inner = node_state(m, at->met, kind), held = at->held;
  const value least = splat((real)(LEAST_ON_WALL - 1));
  blend_equilibrium(m, at->met, 1, &inner, -1, kind);
  inner.density = value_max(inner.density, least),
  inner.temperature = value_max(inner.temperature, least);
  const flow_state outside = state_outside(m, at, &inner, kind);
  blend_equilibrium(m, at->added, 0, &outside, 1, kind);
  pass_stress(m, at, own_excess(m, &inner, kind), kind);
  const value rate = get(at->arrays, PATCH_RATE);
  held.density += rate * (inner.density - held.density);
  held.temperature += rate * (inner.temperature - held.temperature);
  UNROLL
  for (int a = 0; a < 3; a++)
    held.u[a] += rate * (inner.u[a] - held.u[a]);
  return held;
}
