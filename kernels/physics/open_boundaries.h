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

/* An inflow's state, with the pressure from inside unless it is supersonic or a shock enters. Sets
 * `*subsonic` to 1 where it takes that pressure, and to 0 elsewhere. */
INLINE flow_state state_at_inflow(const model *m, const ghost_column *column,
                                  const flow_state *edge, value *subsonic, const fluid_kind kind) {
  flow_state given = load_state(column->given, column->stride, kind);
  *subsonic =
      if_less(-outward_speed(m, column, &given), sound_speed(m, &given), splat(1), splat(0));
  if (m->viscosity_floor > 0)
    *subsonic = if_less(pressure_ratio(edge, &given), splat((real)SHOCK_PRESSURE_RATIO), *subsonic,
                        splat(0));
  const value matched = (excess_pressure(edge) - given.temperature) / (1 + given.temperature);
  given.density = if_less(splat(0), *subsonic, matched, given.density);
  return given;
}

/* Advances an inflow's mean pressure, and returns its excess over the present one as a share. */
INLINE value lag_of_mean_pressure(const ghost_column *column, value pressure) {
  const value before = if_less(splat(0), held_field(column, HELD_IS_SET),
                               held_field(column, HELD_PRESSURE), pressure);
  const value lag = value_clamp((1 - column->averaging_rate) * (before - pressure) / (1 + pressure),
                                (real)-MAX_INFLOW_LAG, (real)MAX_INFLOW_LAG);
  hold_field(column, HELD_PRESSURE, pressure + lag * (1 + pressure));
  hold_field(column, HELD_IS_SET, splat(1));
  return lag;
}

/* The mirror node at its own pressure, with its velocity and temperature reflected about the
 * inflow's. The `lag` makes the velocity yield to sound, which would gain energy at a fixed one. In
 * a fast stream it yields less, or a duct's cross modes would grow. `*share` falls to 0 where the
 * two states lie too far apart for that. */
INLINE flow_state beyond_inflow(const model *m, const ghost_column *column, const flow_state *side,
                                const flow_state *mirror, value lag, value *share) {
  const value theta = 1 + side->temperature,
              warmer =
                  value_clamp((mirror->temperature - side->temperature) / theta, (real)-0.5, 1);
  value apart2 = warmer * warmer;
  UNROLL
  for (int a = 0; a < 3; a++)
    apart2 += (mirror->u[a] - side->u[a]) * (mirror->u[a] - side->u[a]) / (m->gamma * theta);
  *share *= value_clamp(2 - value_sqrt(apart2) * (real)(1 / SMOOTH_INFLOW), 0, 1);
  const value speed = outward_speed(m, column, side),
              gain = 2 * lag * speed * (1 - value_abs(speed) / sound_speed(m, side)),
              pressure = excess_pressure(side) +
                         *share * (excess_pressure(mirror) - excess_pressure(side));
  flow_state beyond = *side;
  UNROLL
  for (int a = 0; a < 3; a++)
    beyond.u[a] += *share * (side->u[a] - mirror->u[a] + normal_of(column, a) * gain);
  beyond.temperature -= *share * theta * warmer / (1 + warmer);
  beyond.density = (pressure - beyond.temperature) / (1 + beyond.temperature);
  return beyond;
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

/* An outflow's mean state, at the given pressure. Its velocity is the flow's running mean, so a
 * steady flow has that pressure. */
INLINE flow_state advance_mean_state(const ghost_column *column, const flow_state *inner,
                                     const flow_state *given, const fluid_kind kind) {
  flow_state mean = load_state(column->held, column->stride, kind);
  mean.density = (excess_pressure(given) - mean.temperature) / (1 + mean.temperature);
  const value change = outward_part(column, inner->u) - outward_part(column, mean.u);
  const int velocity = MOMENT_VELOCITY + column->axis;
  hold_field(column, velocity,
             held_field(column, velocity) +
                 normal_of(column, column->axis) * column->averaging_rate * change);
  return mean;
}

INLINE flow_state beyond_edge(const model *m, const ghost_column *column, const flow_state *inner,
                              const fluid_kind kind) {
  const flow_state given = load_state(column->given, column->stride, kind);
  const bool extrapolates = column->kind == FACE_EXTRAPOLATE;
  const flow_state outside = extrapolates ? *inner
                             : column->kind == FACE_OUTFLOW
                                 ? advance_mean_state(column, inner, &given, kind)
                                 : given;
  const value wave = extrapolates ? wave_over_cell(m, column, inner, kind)
                                  : incoming_wave(column, inner, &outside, impedance(m, inner));
  const flow_state absorbing = less_wave(m, column, inner, &outside, wave);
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
