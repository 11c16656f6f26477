/* Finds how much of the inner state's incoming sound wave, w = p - rho c u, an open boundary
 * removes.
 *
 * Plane sound leaves with w = 0. But vortices and oblique sound have a w of their own, and forcing
 * that to 0 reflects them. So the boundary stores its w, and advects the inner value outwards:
 * (d/dt + speed d/dn) w = -relaxation. See docs/method.md. */
#pragma once

#include "ghost_column.h"

INLINE value held_field(const ghost_column *column, int field) {
  return load(column->held + field * column->stride);
}

/* Stores a value, except in the lanes whose nodes follow another rule. */
INLINE void hold_field(const ghost_column *column, int field, value x) {
  const value other_rule =
      value_abs(load(column->given + GIVEN_KIND * column->stride) - (real)column->kind);
  store(column->held + field * column->stride,
        if_less(other_rule, splat((real)0.5), x, held_field(column, field)));
}

/* The minmod function: the smaller in size if their signs agree, and otherwise 0. */
INLINE value common_part(value a, value b) {
  return value_max(value_min(a, b), splat(0)) + value_min(value_max(a, b), splat(0));
}

INLINE value incoming_wave(const ghost_column *column, const flow_state *s,
                           const flow_state *outside, value z) {
  return excess_pressure(s) - excess_pressure(outside) -
         z * (outward_part(column, s->u) - outward_part(column, outside->u));
}

/* 1 if a part of the stream's velocity, whose square is given, is half of it or more. 0 at rest. */
INLINE value share_of_stream(const model *m, const flow_state *stream, value part2) {
  const value still = (real)STILL_MACH * sound_speed(m, stream);
  return value_clamp(4 * part2 / (squared_speed(m, stream) + still * still), 0, 1);
}

/* 1 for sound, whose pressure is rho c times its velocity, and nearly 0 for an eddy. */
INLINE value sound_share(const flow_state *s, const flow_state *stream, value z) {
  const value pressure = excess_pressure(s) - excess_pressure(stream);
  value all2 = pressure * pressure + (real)1e-30;
  UNROLL
  for (int a = 0; a < 3; a++)
    all2 += z * z * (s->u[a] - stream->u[a]) * (s->u[a] - stream->u[a]);
  const value share = value_min(2 * pressure * pressure / all2, splat(1));
  return share * share;
}

/* Advances the stored wave by a step and returns it. It is 0 while the boundary is not `active`. */
INLINE value carry_wave(const model *m, const ghost_column *column, const flow_state *edge,
                        const flow_state *stream, value active, const fluid_kind kind) {
  const bool outflow = is_among(column, OUTFLOW_FACES);
  const value sound = sound_speed(m, edge), z = (1 + edge->density) * sound;
  const value drift = outward_speed(m, column, stream);
  const value leaving = share_of_stream(m, stream, drift * value_abs(drift));
  /* An outflow without a stream along it ends a duct, whose sound comes at normal incidence. */
  const value along = share_of_stream(m, stream, squared_speed(m, stream) - drift * drift);
  const value passing = (1 - leaving) * (outflow ? along : splat(1));
  const value speed = value_max(splat(0), drift * (1 + leaving * sound_share(edge, stream, z)) +
                                              passing * sound * (real)SLANTING_SOUND);

  /* Keller's box scheme, between the second node and the place that the ghosts come from in a step.
   * It fades in once a jump at the start has left the cell. */
  const flow_state second = node_state(m, layer_of(column, -1), kind);
  const value inner = incoming_wave(column, &second, stream, z),
              before = held_field(column, HELD_INNER_WAVE), wave = held_field(column, HELD_WAVE);
  const value age = active * value_min(held_field(column, HELD_AGE) +
                                           sound / (2 * column->distance[column->cell_depth] + 2),
                                       splat(2));
  const value courant = speed / (column->distance[1] + 1),
              standing = held_field(column, HELD_STANDING);
  const value inertia = (real)(1 - INNER_WEIGHT) + courant / 2;
  const value carried =
      value_max(age - 1, splat(0)) * (leaving + passing) *
          (courant * ((inner + before) / 2 - wave) - (real)INNER_WEIGHT * (inner - before)) /
          inertia -
      standing;

  /* At an outflow the relaxation moves the mean velocity. At a free stream it spares a wake that
   * has the stream's pressure. */
  const real rate = column->averaging_rate;
  const value surge = outward_speed(m, column, edge) - drift;
  const value fading = rate * passing * wave * speed * PASSING_RELAXATION / (sound * inertia);
  const value penalty =
      outflow ? rate * (z * surge + wave)
              : fading + rate * leaving *
                             common_part(wave, excess_pressure(edge) - excess_pressure(stream));
  const int velocity = MOMENT_VELOCITY + column->axis;
  if (outflow)
    hold_field(column, velocity,
               held_field(column, velocity) + normal_of(column, column->axis) * penalty / z);
  const value next = active * (wave + carried - (outflow ? fading : penalty));
  hold_field(column, HELD_WAVE, next);
  hold_field(column, HELD_INNER_WAVE, inner);
  hold_field(column, HELD_AGE, age);
  /* Keeps a running estimate of the steady part of dw/dn and subtracts it, so that a steady flow
   * reaches the given values. */
  hold_field(column, HELD_STANDING, active * (standing + rate * common_part(carried, penalty)));
  return next;
}

/* 1 in a boundary layer, whose velocity changes along the stream without any wave. */
INLINE value thin_layer_share(const model *m, const ghost_column *column, const flow_state *edge,
                              value stretching, const fluid_kind kind) {
  const raw_moments r = sum_moments(m, column->edge, TO_SECOND, kind);
  const hermite_terms departure = departure_of(m, &r, edge, kind);
  const value normal[3] = {splat(normal_of(column, 0)), splat(normal_of(column, 1)),
                           splat(normal_of(column, 2))};
  value stress = splat(0);
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    if (a != column->axis) stress += value_abs(stress_times(departure.f2, normal, a, kind));
  const value shear = 2 * stress / (1 + excess_pressure(edge)); /* where tau is near 1/2 */
  return value_clamp(shear / (THIN_LAYER_RATIO * value_abs(stretching) + (real)1e-30) - 1, 0, 1);
}

/* By how much the wave changes over the last cell. The geometric mean of the impedances lets a
 * shock pass. */
INLINE value wave_over_cell(const model *m, const ghost_column *column, const flow_state *edge,
                            const fluid_kind kind) {
  const flow_state first = node_state(m, layer_of(column, -column->cell_depth), kind);
  const value stretching = (outward_part(column, edge->u) - outward_part(column, first.u)) /
                           (column->distance[column->cell_depth] - column->distance[0]);
  const value z = value_sqrt(value_max(impedance(m, edge) * impedance(m, &first), splat(0)));
  return incoming_wave(column, edge, &first,
                       z * (1 - thin_layer_share(m, column, edge, stretching, kind)));
}
