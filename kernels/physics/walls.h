/* Walls and symmetry planes. A ghost starts as the reflected copy of its mirror node; these rules
 * turn that into the smooth continuation of the flow. */
#pragma once

#include "ghost_column.h"

/* BGK's stress S = stress:zz/2 comes with the fifth-order Hermite terms of S (s^3/6 + (theta - 1) s
 * |z|^2/2), where s = u.z. Bounce-back reverses them, and interpolation would turn that jump into
 * heat. This restores them. */
INLINE void restore_fifth_order(const model *m, node ghost, const flow_state *s, const value u[3],
                                const value stress[TERMS2], const fluid_kind kind) {
  const real d = (real)kind.dimensions;
  value trace = splat(0), stress_u[3] = {trace, trace, trace};
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    trace += stress[term2(a, a, kind)], stress_u[a] = stress_times(stress, u, a, kind);
  const value uu = dot(u, u, kind), u_stress_u = dot(u, stress_u, kind), whole = splat(1);
  NEVER_UNROLL
  for (int pair = 0; pair < m->velocities / 2; pair++) {
    const group_view view = {m->pairs[pair], {2 * pair, 0}, 1};
    const group_shape lone = {0, 0};
    const velocity_pair *p = &view.p;
    const value xi[3] = {splat(p->xi[0]), splat(p->xi[1]), splat(p->xi[2])};
    const value v = dot(xi, u, kind), r = dot(xi, stress_u, kind), spread = trace * v + 2 * r;
    value form = splat(0);
    UNROLL
    for (int a = 0; a < kind.dimensions; a++)
      form += xi[a] * stress_times(stress, xi, a, kind) / 2;
    const value fast = (form - trace / 2) * v * v * v / 3 - r * v * v +
                       (spread / 2 - form * v) * uu + v * u_stress_u;
    const value warm = form * v * (p->norm2 - d - 6) - spread * (p->norm2 - d - 4) / 2;
    const value odd = fast + s->temperature * warm;
    update_pair(ghost, &view, lone, 0, &whole, p->weight, splat(0), odd);
    update_pair(second_family(m, ghost, kind), &view, lone, 0, &whole, p->weight, splat(0),
                odd * (m->two_cv - d) * (1 + s->temperature));
  }
}

/* The same pressure and stress, with velocity and temperature reflected about the wall's. The copy
 * has bounced back already, except at an isothermal wall, where that would reverse the heat flux
 * and leave a jump in temperature. */
INLINE state_swap drive_wall(const model *m, const ghost_column *column, node ghost,
                             const fluid_kind kind) {
  const raw_moments r = sum_moments(m, ghost, kind.compressible ? TO_SECOND : TO_FIRST, kind);
  const flow_state s = state_of(m, &r, kind),
                   wall = load_state(column->given, column->stride, kind);
  const bool isothermal = kind.compressible && column->kind == FACE_ISOTHERMAL_WALL;
  state_swap swap = {s, s};
  value gain[3];
  UNROLL
  for (int a = 0; a < 3; a++) {
    gain[a] = 2 * (wall.u[a] - (isothermal ? s.u[a] : splat(0)));
    swap.to.u[a] += gain[a];
  }
  if (isothermal) {
    /* Reflected geometrically, so that it stays positive. */
    value excess = (s.temperature - wall.temperature) / (1 + wall.temperature);
    if (has_limiter(m))
      excess = value_clamp(excess, (real)(1.0 / MAX_WALL_TEMPERATURE_RATIO - 1),
                           MAX_WALL_TEMPERATURE_RATIO - 1);
    swap.to.temperature = (s.temperature - excess * (2 + excess)) / ((1 + excess) * (1 + excess));
    swap.to.density += (1 + s.density) * excess * (2 + excess);
  }
  if (!kind.compressible) return swap;
  const hermite_terms departure = departure_of(m, &r, &s, kind);
  const hermite_terms h = coefficients_of(&departure, splat(0), splat(0), gain, true, kind);
  /* g has the stress of f too, unless the collision drops it. */
  expansion nothing = expand(m, &s, splat(0), kind);
  if (m->collision == ICOSA_REGULARIZED) nothing.g_ratio = splat(0);
  blend(m, ghost, splat(1), &nothing, &h, ADD_FLUXES | SHARE_FLUXES, kind);
  if (!isothermal && m->collision == ICOSA_BGK)
    restore_fifth_order(m, ghost, &s, wall.u, departure.f2, kind);
  return swap;
}

/* A force and a given heat flux keep up slopes at the wall, and a reflection reverses those. This
 * restores them, in a form that carries no mass through the wall. All values are taken at the wall
 * itself, so that a population gains as much near the wall as it loses farther out. */
typedef struct {
  flow_state at_side;
  value resting[3];
  value log_density, temperature; /* their slopes outwards */
  value heat_flux;                /* outwards, in f and in g alike, that a collision leaves */
} side_slopes;

INLINE side_slopes slopes_at_side(const model *m, const ghost_column *column,
                                  const fluid_kind kind) {
  side_slopes slopes;
  flow_state *s = &slopes.at_side;
  *s = node_state(m, column->edge, kind);
  const bool slips = column->kind == FACE_SYMMETRY;
  UNROLL
  for (int a = 0; a < 3; a++) {
    const bool free = slips && a != column->axis;
    slopes.resting[a] = free ? splat(0) : resting_velocity(m, column, a);
    if (!free) s->u[a] = load(column->given + (MOMENT_VELOCITY + a) * column->stride);
  }
  const value theta = 1 + s->temperature, half_force = outward_part(column, slopes.resting);
  slopes.log_density = 2 * half_force / (theta + half_force * half_force);
  s->density += (1 + s->density) * slopes.log_density * column->distance[0];
  slopes.temperature = slopes.heat_flux = splat(0);
  if (!kind.compressible || column->kind != FACE_HEATED_WALL) return slopes;
  const value pressure = (1 + s->density) * theta,
              excess = own_excess(m, s, kind) * m->inverse_prandtl;
  slopes.temperature = load(column->given + GIVEN_HEAT_FLUX * column->stride) /
                       (excess * pressure * (m->two_cv / 2 + 1));
  slopes.log_density -= slopes.temperature / theta;
  slopes.heat_flux = ((real)0.5 - excess) * pressure * slopes.temperature;
  return slopes;
}

INLINE state_swap restore_slopes(const side_slopes *slopes, real distance) {
  state_swap swap = {slopes->at_side, slopes->at_side};
  const value density = (1 + swap.to.density) * slopes->log_density * distance;
  swap.from.density -= density, swap.to.density += density;
  swap.from.temperature -= slopes->temperature * distance;
  swap.to.temperature += slopes->temperature * distance;
  UNROLL
  for (int a = 0; a < 3; a++)
    swap.from.u[a] -= slopes->resting[a], swap.to.u[a] += slopes->resting[a];
  return swap;
}

INLINE void restore_heat_flux(const model *m, const ghost_column *column, const side_slopes *slopes,
                              node ghost, const fluid_kind kind) {
  hermite_terms unit = no_terms();
  value flux[3];
  UNROLL
  for (int a = 0; a < 3; a++)
    flux[a] = 2 * normal_of(column, a) * slopes->heat_flux;
  UNROLL
  for (int t = 0; t < terms2(kind); t++)
    if (on_diagonal(t, kind)) unit.f2[t] = splat(1);
  unit.g0 = splat(m->two_cv - (real)kind.dimensions);
  const hermite_terms h = coefficients_of(&unit, splat(0), splat(0), flux, true, kind);
  const expansion nothing = expand(m, &slopes->at_side, splat(0), kind);
  blend(m, ghost, splat(1), &nothing, &h, ADD_FLUXES, kind);
}
