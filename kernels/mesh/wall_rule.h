/* What a wall of a mesh adds to the populations that bounce back from it. docs/meshes.md has the
 * formulas. The addition is odd in the velocity, so each pair of velocities needs only one number.
 * The fluxes that cross the wall give its loads, and its state for the next step. */
#pragma once

#include "kernels/mesh/layout.h"
#include "kernels/physics/central.h"

/* The density and the temperature on a wall are kept above this, whatever a shock does to it. */
#define LEAST_ON_WALL 0.01

/* One node of a patch, or one vector of them, in each group of the boundary's arrays. */
typedef struct {
  node arrays, met, added;
  int rule;
  value normal[3];
  flow_state given, held;
} patch_node;

INLINE value along_pair(const velocity_pair *p, const value v[3], const fluid_kind kind) {
  const value planar = p->xi[0] * v[0] + p->xi[1] * v[1];
  return kind.dimensions == 3 ? planar + p->xi[2] * v[2] : planar;
}

/* All are less their values at rest. */
typedef struct {
  value momentum[3]; /* the flux into the fluid */
  value enthalpy;    /* twice the energy's flux each way, weighted as the pressure is */
  value supplied;    /* the net flux of energy into the fluid */
} wall_fluxes;

INLINE wall_fluxes no_fluxes(void) {
  const wall_fluxes none = {{splat(0), splat(0), splat(0)}, splat(0), splat(0)};
  return none;
}

/* Counts an addition of f and g to the pair's first velocity, and their opposites to the second. */
INLINE void count_addition(const model *m, const patch_node *at, int pair, value f, value g,
                           wall_fluxes *sums, const fluid_kind kind) {
  const velocity_pair *p = &m->pairs[pair];
  const value crossing = get(at->arrays, FIRST_CROSSING + pair),
              normal = along_pair(p, at->normal, kind);
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    sums->momentum[a] += p->xi[a] * (f * crossing);
  if (!kind.compressible) return;
  sums->enthalpy += normal * crossing * (p->norm2 * f + g);
  sums->supplied += normal * (p->norm2 * f + g) / 2;
}

INLINE value odd_part(node n, int pair) { return get(n, 2 * pair) - get(n, 2 * pair + 1); }
INLINE value even_part(node n, int pair) { return get(n, 2 * pair) + get(n, 2 * pair + 1); }
INLINE void put_odd(node n, int pair, value x) { put(n, 2 * pair, x), put(n, 2 * pair + 1, -x); }

INLINE wall_fluxes bounced_fluxes(const model *m, const patch_node *at, const fluid_kind kind) {
  wall_fluxes sums = no_fluxes();
  for (int pair = 0; pair < m->velocities / 2; pair++) {
    const velocity_pair *p = &m->pairs[pair];
    const value f = 2 * odd_part(at->met, pair);
    UNROLL
    for (int a = 0; a < kind.dimensions; a++)
      sums.momentum[a] += p->xi[a] * f;
    if (kind.compressible)
      sums.enthalpy += along_pair(p, at->normal, kind) *
                       (p->norm2 * f + 2 * odd_part(second_family(m, at->met, kind), pair));
  }
  return sums;
}

/* The change of a slip wall's velocity that leaves it without shear. ADDED holds its equilibrium.
 * The normal lies in the plane or along z. */
INLINE void find_slip(const model *m, const patch_node *at, const wall_fluxes *bounced, value theta,
                      value change[3], const fluid_kind kind) {
  const value *n = at->normal, zero = splat(0);
  const value first[3] = {n[2] - n[1], n[0], zero},
              second[3] = {zero, n[2] * n[2], 1 - n[2] * n[2]};
  value shear[2] = {dot(bounced->momentum, first, kind), dot(bounced->momentum, second, kind)};
  value stiffness[3] = {zero, zero, kind.dimensions == 3 ? zero : splat(1)};
  for (int pair = 0; pair < m->velocities / 2; pair++) {
    const velocity_pair *p = &m->pairs[pair];
    const value crossing = get(at->arrays, FIRST_CROSSING + pair),
                weight = crossing * (even_part(at->added, pair) + 2 * p->weight) / theta;
    const value a = along_pair(p, first, kind), b = along_pair(p, second, kind),
                flux = crossing * odd_part(at->added, pair);
    shear[0] += a * flux, shear[1] += b * flux;
    stiffness[0] += weight * a * a, stiffness[1] += weight * a * b, stiffness[2] += weight * b * b;
  }
  const value scale = -1 / (stiffness[0] * stiffness[2] - stiffness[1] * stiffness[1]);
  UNROLL
  for (int a = 0; a < 3; a++)
    change[a] = scale * (first[a] * (stiffness[2] * shear[0] - stiffness[1] * shear[1]) +
                         second[a] * (stiffness[0] * shear[1] - stiffness[1] * shear[0]));
}

/* Turns the equilibrium in ADDED into the addition of a wall that moves. */
INLINE void add_motion(const model *m, const patch_node *at, flow_state *wall, wall_fluxes *sums,
                       const fluid_kind kind) {
  const node g = second_family(m, at->added, kind);
  const value theta = 1 + wall->temperature;
  value change[3] = {splat(0), splat(0), splat(0)};
  if (at->rule & RULE_SLIPS) find_slip(m, at, sums, theta, change, kind);
  for (int pair = 0; pair < m->velocities / 2; pair++) {
    const velocity_pair *p = &m->pairs[pair];
    const value gain = along_pair(p, change, kind) / theta;
    const value of_f =
        odd_part(at->added, pair) + gain * (even_part(at->added, pair) + 2 * p->weight);
    const value of_g =
        kind.compressible
            ? odd_part(g, pair) +
                  gain * (even_part(g, pair) + 2 * (m->two_cv - (real)kind.dimensions) * p->weight)
            : splat(0);
    put_odd(at->added, pair, of_f);
    if (kind.compressible) put_odd(g, pair, of_g);
    count_addition(m, at, pair, of_f, of_g, sums, kind);
  }
  if (m->velocities % 2) { /* the population at rest is its own opposite */
    put(at->added, m->velocities - 1, splat(0));
    if (kind.compressible) put(g, m->velocities - 1, splat(0));
  }
  UNROLL
  for (int a = 0; a < 3; a++)
    wall->u[a] += change[a];
}

/* The part of f and g that carries heat through the wall, and no mass. */
INLINE void heat_carrier(const model *m, const patch_node *at, const expansion *at_rest,
                         value theta, int pair, value *f, value *g, const fluid_kind kind) {
  const velocity_pair *p = &m->pairs[pair];
  const real d = (real)kind.dimensions;
  value even, odd;
  evaluate(at_rest, splat(0), p->norm2, &even, &odd, kind);
  const value flux = p->weight * (1 + even) * along_pair(p, at->normal, kind),
              energy = p->norm2 / theta;
  *f = flux * (energy - d - 2), *g = flux * (energy - d) * (m->two_cv - d) * theta;
}

INLINE value heat_of(const wall_fluxes *sums, const flow_state *wall, const fluid_kind kind) {
  return sums->supplied - dot(sums->momentum, wall->u, kind);
}

/* Adds the heat flux that is given, or the one that holds the given temperature. */
INLINE void add_heat(const model *m, const patch_node *at, const flow_state *wall,
                     wall_fluxes *sums, const fluid_kind kind) {
  const flow_state still = {splat(0), {splat(0), splat(0), splat(0)}, wall->temperature};
  expansion at_rest = expand(m, &still, splat(1), kind);
  const value theta = 1 + wall->temperature;
  wall_fluxes unit = no_fluxes();
  value f, g;
  for (int pair = 0; pair < m->velocities / 2; pair++) {
    heat_carrier(m, at, &at_rest, theta, pair, &f, &g, kind);
    count_addition(m, at, pair, f, g, &unit, kind);
  }
  const value excess = (m->two_cv + 2) * wall->temperature + dot(wall->u, wall->u, kind),
              enthalpy = m->two_cv + 2 + excess;
  const value amount =
      (at->rule & RULE_KIND) == FACE_ISOTHERMAL_WALL
          ? (excess + enthalpy * dot(sums->momentum, at->normal, kind) - sums->enthalpy) /
                (unit.enthalpy - enthalpy * dot(unit.momentum, at->normal, kind))
          : (at->given.density - heat_of(sums, wall, kind)) / heat_of(&unit, wall, kind);
  for (int pair = 0; pair < m->velocities / 2; pair++) {
    heat_carrier(m, at, &at_rest, theta, pair, &f, &g, kind);
    put_odd(at->added, pair, get(at->added, 2 * pair) + amount * f);
    put_odd(second_family(m, at->added, kind), pair,
            get(second_family(m, at->added, kind), 2 * pair) + amount * g);
    count_addition(m, at, pair, amount * f, amount * g, sums, kind);
  }
}

/* Fills ADDED and the loads. Returns the state that the next step starts from. */
INLINE flow_state apply_wall_rule(const model *m, const patch_node *at, const fluid_kind kind) {
  const int which = at->rule & RULE_KIND;
  const bool has_temperature = which == FACE_ISOTHERMAL_WALL || which == FACE_INFLOW;
  flow_state wall = at->held;
  UNROLL
  for (int a = 0; a < 3; a++)
    if (!(at->rule & RULE_SLIPS)) wall.u[a] = at->given.u[a];
  if (has_temperature) wall.temperature = at->given.temperature;
  wall_fluxes sums = bounced_fluxes(m, at, kind);
  blend_equilibrium(m, at->added, 0, &wall, 1, kind);
  add_motion(m, at, &wall, &sums, kind);
  if (kind.compressible && which != FACE_INFLOW) add_heat(m, at, &wall, &sums, kind);
  UNROLL
  for (int a = 0; a < 3; a++)
    put(at->arrays, PATCH_STRESS + a, sums.momentum[a]);
  put(at->arrays, PATCH_HEAT, kind.compressible ? heat_of(&sums, &wall, kind) : splat(0));

  const value least = splat((real)(LEAST_ON_WALL - 1)), speed = dot(wall.u, at->normal, kind),
              pressure = value_max(least, dot(sums.momentum, at->normal, kind));
  if (kind.compressible && !has_temperature)
    wall.temperature =
        value_max(least, ((sums.enthalpy - (m->two_cv + 2) * pressure) / (1 + pressure) -
                          dot(wall.u, wall.u, kind)) /
                             (m->two_cv + 2));
  wall.density =
      (pressure - wall.temperature - speed * speed) / (1 + wall.temperature + speed * speed);
  if (which != FACE_INFLOW) return wall;
  /* An inflow goes by its mean pressure. Sound then meets a fixed mass flux, and gains no energy.
   */
  const value mean = excess_pressure(&at->held);
  wall.density =
      (mean + get(at->arrays, PATCH_RATE) * (excess_pressure(&wall) - mean) - wall.temperature) /
      (1 + wall.temperature);
  return wall;
}
