/* The collision of one node: relaxation, Prandtl correction, shock capturing, force and sponge.
 *
 * A node whose density is not positive becomes NaN, so that a divergence cannot heal unseen between
 * two checks. So does a node whose temperature is not positive, unless shock capturing mends that.
 */
#pragma once

#include "bodies.h"
#include "sensor.h"
#include "sums.h"

INLINE value sponge_field(const model *m, const node_place *place, int field) {
  value sum = m->sponge_field < 0 || field == SPONGE_RATE
                  ? splat(0)
                  : get(place->fields, m->sponge_field + field);
  UNROLL
  for (int a = 0; a < 3; a++)
    if (place->entry[a]) sum += axis_field(place, a, field);
  return sum;
}

/* The state after one step of the body force and, implicitly, of the sponges. */
INLINE flow_state forced_state(const model *m, const flow_state *s, const node_place *place) {
  const value kept = 1 / (1 + sponge_field(m, place, SPONGE_RATE));
  flow_state forced;
  forced.density = (s->density + sponge_field(m, place, MOMENT_DENSITY)) * kept;
  UNROLL
  for (int a = 0; a < 3; a++)
    forced.u[a] = (s->u[a] + acceleration_at(m, place->fields, a) +
                   sponge_field(m, place, MOMENT_VELOCITY + a)) *
                  kept;
  forced.temperature = (s->temperature + sponge_field(m, place, MOMENT_TEMPERATURE)) * kept;
  return forced;
}

/* Raises tau - 1/2 to `least`, and records the increase as the shock sensor. */
INLINE value raise_excess(const model *m, node n, value excess, value least) {
  put(n, m->sensor_array, value_max(splat(0), least - excess));
  return value_max(least, excess);
}

/* What the subgrid model adds to tau - 1/2. */
INLINE value eddy_excess(const model *m, const node_place *place, const flow_state *s,
                         const fluid_kind kind) {
  if (kind.plain || m->eddy_field < 0) return splat(0);
  const value viscosity = eddy_at(m, place->fields);
  return kind.compressible ? viscosity / value_max(1 + s->temperature, splat((real)MIN_THETA))
                           : viscosity;
}

/* 1 over the relaxation time of the stress. */
INLINE value stress_rate(const model *m, const node_place *place, value excess,
                         const fluid_kind kind) {
  if (!kind.plain && m->slips) excess *= viscous_share(m, place->fields);
  return 1 / (excess + (real)0.5);
}

/* The same of the heat flux. */
INLINE value heat_rate(const model *m, const node_place *place, value excess, value eddy,
                       const fluid_kind kind) {
  if (kind.compressible && !kind.plain && m->eddy_field >= 0)
    excess += eddy * (1 / ((real)EDDY_PRANDTL * m->inverse_prandtl) - 1);
  if (kind.compressible && !kind.plain && m->insulates)
    excess *= conducting_share(m, place->fields);
  return 1 / (excess * m->inverse_prandtl + (real)0.5);
}

/* What a bulk viscosity adds to tau - 1/2 of the stress's trace. */
INLINE value bulk_excess(const model *m, const flow_state *s, const fluid_kind kind) {
  return has_bulk_viscosity(m, kind) ? m->trace_excess * own_excess(m, s, kind) : splat(0);
}

/* The trace that a collision must give back to each axis, having relaxed it like the rest of the
 * stress. */
INLINE value trace_to_restore(const model *m, const node_place *place, const value stress[TERMS2],
                              value excess, value bulk, const fluid_kind kind) {
  value trace = stress[0];
  UNROLL
  for (int a = 1; a < kind.dimensions; a++)
    trace += stress[term2(a, a, kind)];
  return (stress_rate(m, place, excess, kind) - stress_rate(m, place, excess + bulk, kind)) *
         trace * (1 / (real)kind.dimensions);
}

/* Adds an isotropic stress and its flux to f, and takes the same energy from g. */
INLINE void add_pressure(value pressure, expansion *e, hermite_terms *h, const fluid_kind kind) {
  const real d = (real)kind.dimensions;
  e->x += pressure / 2, e->one -= pressure * (d / 2);
  e->sx += pressure / 2, e->s -= pressure * (d / 2 + 1);
  e->g_offset -= d * pressure;
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    h->g1[a] -= d * pressure * e->u[a];
}

/* What a node's populations relax towards. It stands apart from the update so that the CPU can work
 * it out for one vector while it updates the one before. */
typedef struct {
  flow_state state;
  value keep;
  expansion equilibrium;
  hermite_terms correction;
} relaxation;

INLINE relaxation plan_relaxation(const model *m, node n, const node_place *place,
                                  const bool regularized, const fluid_kind kind) {
  const raw_moments r = sum_moments(m, n,
                                    kind.compressible ? TO_THIRD
                                    : regularized     ? TO_SECOND
                                                      : TO_FIRST,
                                    kind);
  flow_state s = state_of(m, &r, kind);
  const hermite_terms departure = departure_of(m, &r, &s, kind);
  const bool captures = !kind.plain && !kind.velocities && m->shock_capturing,
             forced = !kind.plain && m->forced;
  const value eddy = eddy_excess(m, place, &s, kind);
  const value bulk = bulk_excess(m, &s, kind);
  value excess = own_excess(m, &s, kind) + eddy;
  if (captures)
    excess =
        raise_excess(m, n, excess, shock_sensor(m, n, place, &s, &departure, excess + bulk, kind));
  s.density = spoilt_unless_above(
      kind.compressible && !captures ? value_min(s.density, s.temperature) : s.density, -1,
      s.density);
  const bool uniform =
      !kind.compressible && (kind.plain || (!captures && m->eddy_field < 0 && !m->slips));
  const value omega = uniform ? splat(m->reference_rate) : stress_rate(m, place, excess, kind);
  const value omega_heat = heat_rate(m, place, excess, eddy, kind);

  const value keep = regularized ? splat(0) : 1 - omega;
  const value carrier[3] = {(1 - omega) * s.u[0], (1 - omega) * s.u[1], (1 - omega) * s.u[2]};
  const hermite_terms h =
      coefficients_of(&departure, 1 - keep - omega_heat, 1 - omega, carrier, regularized, kind);
  /* A force swaps the whole equilibrium for that of the forced state (Kupershtokh's method). */
  const expansion e = expand(m, &s, (real)(forced ? 0 : 1) - keep, kind);
  relaxation plan = {s, keep, e, h};
  if (has_bulk_viscosity(m, kind))
    add_pressure(trace_to_restore(m, place, departure.f2, excess, bulk, kind), &plan.equilibrium,
                 &plan.correction, kind);
  return plan;
}

INLINE void relax(const model *m, node n, const relaxation *plan, const node_place *place,
                  const bool regularized, const fluid_kind kind) {
  blend(m, n, plan->keep, &plan->equilibrium, &plan->correction,
        regularized ? ADD_FLUXES | ADD_STRESS : ADD_FLUXES, kind);
  if (kind.plain || !m->forced) return;
  const flow_state forced = forced_state(m, &plan->state, place);
  const expansion e = expand(m, &forced, splat(1), kind);
  blend(m, node_beside(n, 0), splat(1), &e, &plan->correction, ADD_NOTHING, kind);
}

/* Also raises the state's temperature to the lowest that the collision tolerates. */
INLINE central_moments central_moments_of(const model *m, const raw_moments *r, flow_state *s,
                                          const fluid_kind kind) {
  central_moments c = {0};
  const value rho = 1 + s->density, actual = s->temperature;
  c.energy = excess_pressure(s);
  s->temperature = value_max(actual, splat((real)(MIN_THETA - 1)));
  UNROLL
  for (int a = 0; a < kind.dimensions; a++) {
    UNROLL
    for (int b = 0; b < kind.dimensions; b++)
      if (b >= a)
        c.stress[term2(a, b, kind)] = r->higher.f2[term2(a, b, kind)] - r->momentum[a] * s->u[b] -
                                      (a == b ? rho * s->temperature : splat(0));
  }
  const value enthalpy =
      m->two_cv * (1 + c.energy) + 2 * rho * (1 + s->temperature) + dot(r->momentum, s->u, kind);
  UNROLL
  for (int a = 0; a < 3; a++)
    c.heat_flux[a] = a >= kind.dimensions ? splat(0)
                                          : r->higher.g1[a] - s->u[a] * enthalpy -
                                                2 * stress_times(c.stress, s->u, a, kind);
  s->density = spoilt_unless_above(m->shock_capturing ? s->density : value_min(s->density, actual),
                                   -1, s->density);
  return c;
}

/* All that a node's populations are made from after the central collision. */
typedef struct {
  flow_state state;
  central_moments kept;
} packed_moments;

/* Writes only the sensor. */
INLINE packed_moments relax_central(const model *m, node n, const node_place *place,
                                    const fluid_kind kind) {
  const raw_moments r = place->summed ? get_sums(n, kind) : sum_moments(m, n, TO_ENERGY_FLUX, kind);
  flow_state s = state_of(m, &r, kind);
  central_moments c = central_moments_of(m, &r, &s, kind);
  const value eddy = eddy_excess(m, place, &s, kind);
  const value bulk = bulk_excess(m, &s, kind);
  value excess = own_excess(m, &s, kind) + eddy;
  if (m->shock_capturing)
    excess = raise_excess(m, n, excess, central_sensor(m, place, &s, &c, excess + bulk, kind));
  const value restored = has_bulk_viscosity(m, kind)
                             ? trace_to_restore(m, place, c.stress, excess, bulk, kind)
                             : splat(0);
  const value keep = 1 - stress_rate(m, place, excess, kind),
              keep_heat = 1 - heat_rate(m, place, excess, eddy, kind);
  UNROLL
  for (int t = 0; t < terms2(kind); t++)
    c.stress[t] = on_diagonal(t, kind) ? keep * c.stress[t] + restored : keep * c.stress[t];
  UNROLL
  for (int a = 0; a < 3; a++)
    c.heat_flux[a] *= keep_heat;
  if (m->forced) {
    c.energy -= excess_pressure(&s);
    s = forced_state(m, &s, place);
    c.energy += excess_pressure(&s);
  }
  const packed_moments packed = {s, c};
  return packed;
}

INLINE void collide_central(const model *m, node n, const node_place *place,
                            const fluid_kind kind) {
  const packed_moments packed = relax_central(m, n, place, kind);
  const central_expansion e = expand_central(m, &packed.state, &packed.kept, kind);
  blend_central(m, n, NULL, 1, &e, kind);
}

INLINE void collide(const model *m, node n, const node_place *place,
                    const icosa_collision collision, const fluid_kind kind) {
  if (collision == ICOSA_CENTRAL) {
    if (kind.compressible) collide_central(m, n, place, kind);
    return;
  }
  const relaxation plan = plan_relaxation(m, n, place, collision == ICOSA_REGULARIZED, kind);
  relax(m, n, &plan, place, collision == ICOSA_REGULARIZED, kind);
}
