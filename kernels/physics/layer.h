/* The perfectly matched layer outside a far field or an outflow. It stretches the derivative of the
 * Euler fluxes along its axis, by a memory that each node keeps; docs/method.md has the equations.
 *
 * After a step's collision, every layer finds its fluxes. Then one axis after another absorbs. */
#pragma once

#include "central.h"

typedef struct {
  int axis;
  int index, count; /* of the node along the layer, or of a vector's first; and of all nodes */
  int reach;        /* the farthest that the derivative reads */
  node populations, fields;
  node stored;  /* LAYER_FIELDS values */
  int64_t step; /* to those of the next node along the axis */
  const real *constants;
  const real *table; /* the node's column */
  int table_pitch;
} layer_node;

INLINE bool is_conserved(int moment, const fluid_kind kind) {
  return moment < MOMENT_VELOCITY + kind.dimensions ||
         (moment == MOMENT_TEMPERATURE && kind.compressible);
}

#define FOR_EACH_CONSERVED(i, kind)                                                                \
  UNROLL                                                                                           \
  for (int i = 0; (i) < STATE_MOMENTS; (i)++) /* NOLINT(bugprone-macro-parentheses) */             \
    if (is_conserved(i, kind))

INLINE value layer_entry(const layer_node *at, int row) {
  const real *entry = at->table + row * at->table_pitch;
  return at->axis == 0 ? load(entry) : splat(*entry);
}

/* Picking a component by its index would put the state into the GPU's slow memory. */
INLINE value component(const value v[3], int axis) {
  return axis == 0 ? v[0] : axis == 1 ? v[1] : v[2];
}

/* Through a plane at rest, of the mass, and of the momentum and twice the energy in the frame. */
INLINE void euler_flux(const model *m, int axis, const flow_state *s, value flux[STATE_MOMENTS],
                       const fluid_kind kind) {
  const value along = component(s->u, axis), speed = along + m->frame[axis],
              pressure = excess_pressure(s);
  flux[MOMENT_DENSITY] = (1 + s->density) * speed;
  UNROLL
  for (int a = 0; a < 3; a++)
    flux[MOMENT_VELOCITY + a] = flux[MOMENT_DENSITY] * s->u[a] + (a == axis ? pressure : splat(0));
  flux[MOMENT_TEMPERATURE] = (1 + pressure) * (m->two_cv * speed + 2 * along) +
                             flux[MOMENT_DENSITY] * dot(s->u, s->u, kind);
}

INLINE void find_mean_flux(const model *m, const layer_node *at, const fluid_kind kind) {
  const flow_state s = node_state(m, at->populations, kind);
  const value has_flux = get(at->stored, LAYER_HAS_FLUX);
  value flux[STATE_MOMENTS];
  euler_flux(m, at->axis, &s, flux, kind);
  FOR_EACH_CONSERVED (i, kind)
    flux[i] = if_less(splat(0), has_flux, (flux[i] + get(at->stored, LAYER_FLUX + i)) / 2, flux[i]);
  FOR_EACH_CONSERVED (i, kind)
    put(at->stored, LAYER_MEAN_FLUX + i, flux[i]);
}

/* Takes differences from the node's own flux, so that a uniform flow gives exactly 0. */
INLINE void differentiate_flux(const layer_node *at, const value own[STATE_MOMENTS],
                               value slope[STATE_MOMENTS], const fluid_kind kind) {
  const int lanes = at->axis == 0 ? (int)(sizeof(value) / sizeof(real)) : 1,
            first = at->index - at->reach, end = at->index + lanes + at->reach;
  FOR_EACH_CONSERVED (i, kind)
    slope[i] = splat(0);
  for (int k = first > 0 ? first : 0; k < (end < at->count ? end : at->count); k++) {
    const value weight = layer_entry(at, LAYER_WEIGHTS + k);
    const real *source = at->stored.first + (k - at->index) * at->step;
    FOR_EACH_CONSERVED (i, kind) {
      const real *flux = source + (LAYER_MEAN_FLUX + i) * at->stored.stride;
      slope[i] += weight * ((at->axis == 0 ? splat(*flux) : load(flux)) - own[i]);
    }
  }
}

/* The state that has lost these amounts, though at most half of its density and temperature. */
INLINE flow_state after_loss(const model *m, const flow_state *s, const value loss[STATE_MOMENTS],
                             const fluid_kind kind) {
  const value mass = value_min(loss[MOMENT_DENSITY], (1 + s->density) / 2),
              theta = 1 + s->temperature;
  flow_state after = *s;
  after.density -= mass;
  const value volume = 1 / (1 + after.density);
  value heat = splat(0);
  UNROLL
  for (int a = 0; a < kind.dimensions; a++) {
    const value gain = mass * s->u[a] - loss[MOMENT_VELOCITY + a];
    after.u[a] += gain * volume;
    heat += mass * s->u[a] * s->u[a] - gain * (s->u[a] + after.u[a]);
  }
  if (kind.compressible)
    after.temperature += value_max(
        (mass * theta + (heat - loss[MOMENT_TEMPERATURE]) * (1 / m->two_cv)) * volume, -theta / 2);
  return after;
}

/* A stream along the layer would grow noise without added viscosity. Scaling what a collision has
 * left of the departure from equilibrium adds it, up to tau = 1. */
INLINE value kept_departure(const model *m, const layer_node *at, const flow_state *s, value sigma,
                            const fluid_kind kind) {
  value across2 = splat(0);
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    if (a != at->axis) across2 += (s->u[a] + m->frame[a]) * (s->u[a] + m->frame[a]);
  const value twice = 2 * at->constants[LAYER_VISCOSITY] * sigma * value_sqrt(across2);
  return m->viscosity < (real)0.5 ? value_max((1 - twice) / (1 + twice), splat(0)) : splat(1);
}

INLINE void absorb(const model *m, const layer_node *at, const fluid_kind kind) {
  const value sigma = at->constants[LAYER_STRENGTH] * layer_entry(at, LAYER_PROFILE),
              kept = 1 / (1 + at->constants[LAYER_SHIFT] + (real)(1 + LAYER_SHIFT_SHARE) * sigma),
              has_flux = get(at->stored, LAYER_HAS_FLUX);
  value mean[STATE_MOMENTS], memory[STATE_MOMENTS], flux[STATE_MOMENTS];
  FOR_EACH_CONSERVED (i, kind)
    mean[i] = get(at->stored, LAYER_MEAN_FLUX + i);
  differentiate_flux(at, mean, memory, kind);
  FOR_EACH_CONSERVED (i, kind)
    memory[i] = kept * (get(at->stored, LAYER_MEMORY + i) + sigma * memory[i]);
  state_swap swap;
  swap.from = node_state(m, at->populations, kind);
  swap.to = after_loss(m, &swap.from, memory, kind);
  /* The layer continues the side's state, so no pressure could balance a force along its axis. */
  UNROLL
  for (int a = 0; a < kind.dimensions; a++)
    if (a == at->axis && m->forced)
      swap.to.u[a] -= layer_entry(at, LAYER_OUTSIDE) * acceleration_at(m, at->fields, a);
  euler_flux(m, at->axis, &swap.to, flux, kind);
  FOR_EACH_CONSERVED (i, kind) {
    const value before = if_less(splat(0), has_flux, get(at->stored, LAYER_FLUX + i), mean[i]);
    put(at->stored, LAYER_MEMORY + i,
        memory[i] + sigma * at->constants[LAYER_DELAY] * (flux[i] - before));
    put(at->stored, LAYER_FLUX + i, flux[i]);
  }
  put(at->stored, LAYER_HAS_FLUX, splat(1));
  swap_and_scale(m, at->populations, swap, kept_departure(m, at, &swap.from, sigma, kind), kind);
}
