/* Boundaries that gas passes. Each rule says which state lies beyond a given inner one. */
#pragma once

#include "incoming_wave.h"

INLINE value entering_share(value speed, value sound) {
  return value_clamp(speed / (sound * (real)-FULL_ENTRY_MACH), 0, 1);
}

/* Keeps the pressure and the normal velocity, and mixes in the rest of `outside`. */
INLINE void let_in(const ghost_column *column, value share, const flow_state *outside,
                   flow_state *s) {
  const value pressure = excess_pressure(s),
              change = share * (outside->temperature - s->temperature);
  s->temperature += change;
  s->density -= (1 + pressure) * change / ((1 + s->temperature) * (1 + s->temperature - change));
  UNROLL
  for (int a = 0; a < 3; a++)
    if (a != column->axis) s->u[a] += share * (outside->u[a] - s->u[a]);
}

INLINE flow_state choose_state(value a, value b, const flow_state *if_a_less,
                               const flow_state *otherwise) {
  flow_state s;
  s.density = if_less(a, b, if_a_less->density, otherwise->density);
  s.temperature = if_less(a, b, if_a_less->temperature, otherwise->temperature);
  UNROLL
  for (int i = 0; i < 3; i++)
    s.u[i] = if_less(a, b, if_a_less->u[i], otherwise->u[i]);
  return s;
}

INLINE value pressure_ratio(const flow_state *a, const flow_state *b) {
  const value ratio = (1 + excess_pressure(a)) / (1 + excess_pressure(b));
  return value_max(ratio, 1 / ratio);
}

/* Across a strong shock, no linear rule holds, and the given state stands as it is. */
INLINE flow_state unless_at_shock(const flow_state *inner, const flow_state *given,
                                  const flow_state *otherwise) {
  return choose_state(pressure_ratio(inner, given), splat((real)SHOCK_PRESSURE_RATIO), otherwise,
                      given);
}

/* Supersonic inflow imposes the whole state. Subsonic inflow takes its pressure from inside. */
INLINE flow_state beyond_inflow(const model *m, const ghost_column *column, const flow_state *inner,
                                const flow_state *given) {
  const value matched = (excess_pressure(inner) - given->temperature) / (1 + given->temperature);
  flow_state beyond = *given;
  beyond.density =
      if_less(-outward_speed(m, column, given), sound_speed(m, given), matched, given->density);
  return m->viscosity_floor > 0 ? unless_at_shock(inner, given, &beyond) : beyond;
}

/* The inner state, minus a given part of its incoming wave. */
INLINE flow_state less_wave(const model *m, const ghost_column *column, const flow_state *inner,
                            const flow_state *outside, value wave) {
  const value rho = 1 + inner->density, sound = sound_speed(m, inner),
              pressure = excess_pressure(inner), speed = outward_speed(m, column, inner);
  const value incoming =
      if_less(value_abs(speed), sound, value_min(wave, 1 + pressure) / 2, splat(0));
  flow_state beyond = *inner;
  beyond.density -= incoming / (sound * sound);
  beyond.temperature = (pressure - incoming - beyond.density) / (1 + beyond.density);
  UNROLL
  for (int a = 0; a < 3; a++)
    beyond.u[a] += normal_of(column, a) * incoming / (rho * sound);
  let_in(column, entering_share(speed, sound), outside, &beyond);
  return beyond;
}

/* The state relative to which a boundary measures the wave. */
INLINE flow_state outside_of(const ghost_column *column, const flow_state *given,
                             const fluid_kind kind) {
  if (!is_among(column, OUTFLOW_FACES)) return *given;
  flow_state mean = load_state(column->held, column->stride, kind);
  if (column->kind == FACE_OUTFLOW_AT_PRESSURE)
    mean.density = (excess_pressure(given) - mean.temperature) / (1 + mean.temperature);
  return mean;
}

INLINE value wave_to_remove(const model *m, const ghost_column *column, const flow_state *inner,
                            const flow_state *outside, const fluid_kind kind) {
  if (column->kind == FACE_EXTRAPOLATE) return wave_over_cell(m, column, inner, kind);
  const value wave = incoming_wave(column, inner, outside, impedance(m, inner));
  if (!is_among(column, CARRYING_FACES)) return wave;
  const value mild = if_less(pressure_ratio(inner, outside), splat((real)SHOCK_PRESSURE_RATIO),
                             splat(1), splat(0));
  const value sound = sound_speed(m, inner),
              active = if_less(squared_speed(m, inner), sound * sound, mild, splat(0));
  return wave - carry_wave(m, column, inner, outside, active, kind);
}

INLINE flow_state beyond_edge(const model *m, const ghost_column *column, const flow_state *inner,
                              const fluid_kind kind) {
  const flow_state given = load_state(column->given, column->stride, kind);
  if (column->kind == FACE_INFLOW) return beyond_inflow(m, column, inner, &given);
  const flow_state outside =
      column->kind == FACE_EXTRAPOLATE ? *inner : outside_of(column, &given, kind);
  const flow_state absorbing =
      less_wave(m, column, inner, &outside, wave_to_remove(m, column, inner, &outside, kind));
  if (column->kind < FACE_FAR_FIELD) return absorbing;
  const flow_state passing = unless_at_shock(inner, &given, &absorbing);
  const flow_state subsonic =
      choose_state(outward_speed(m, column, inner), sound_speed(m, inner), &passing, inner);
  return choose_state(-outward_speed(m, column, &given), sound_speed(m, &given), &subsonic, &given);
}

/* The state of a reservoir's gas once it has reached `speed`, or the speed of sound if that is
 * lower. */
INLINE flow_state expanded(const model *m, flow_state s, value speed, const fluid_kind kind) {
  const value theta = 1 + s.temperature, cv = splat(m->two_cv / 2);
  const value half_speed2 = value_min(speed * speed, theta * (2 * m->gamma / (m->gamma + 1))) / 2;
  const value cooling = kind.compressible ? half_speed2 / (cv + 1) : splat(0);
  const value thinning =
      kind.compressible ? value_pow(1 - cooling / theta, m->two_cv / 2) : value_exp(-half_speed2);
  s.density += (1 + s.density) * (thinning - 1);
  s.temperature -= cooling;
  return s;
}

/* The mirror node, with its pressure reflected isentropically about the boundary's. */
INLINE flow_state beyond_pressure(const model *m, const ghost_column *column,
                                  const flow_state *edge, const flow_state *mirror,
                                  const fluid_kind kind) {
  const value speed = outward_speed(m, column, edge), sound = sound_speed(m, edge);
  flow_state given = load_state(column->given, column->stride, kind), beyond = *mirror;
  if (column->kind == FACE_TOTAL_INFLOW)
    given = expanded(m, given, value_min(speed, splat(0)), kind);
  const value side = excess_pressure(&given), inner = excess_pressure(mirror);
  const value step = (side - inner) / (1 + inner);
  const value rise = if_less(speed, sound, value_clamp(step * (2 + step), (real)-0.5, 1), splat(0));
  beyond.density += (1 + mirror->density) * rise / m->gamma;
  beyond.temperature += (1 + mirror->temperature) * rise * (m->gamma - 1) / (m->gamma + rise);
  let_in(column, entering_share(speed, sound), &given, &beyond);
  return beyond;
}
