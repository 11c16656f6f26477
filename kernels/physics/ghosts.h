/* Boundaries. Each fills the ghost nodes beyond one boundary node, just before its axis streams. */
#ifndef KERNELS_GHOSTS_H
#define KERNELS_GHOSTS_H

#include "equilibrium.h"

typedef struct {
  int axis, side;
  node edge;       /* the last inner node */
  int64_t outward; /* from one node to the next */
  real *held;      /* the state of an inflow, or the mean state of an outflow */
  int64_t held_stride;
} ghost_column;

INLINE node layer_of(const ghost_column *column, int outwards) {
  return node_at(column->edge.first + outwards * column->outward, column->edge.stride);
}

INLINE void copy_reflected(const model *m, const face_model *face, node from, node to,
                           const fluid_kind kind) {
  for (int i = 0; i < m->velocities; i++) {
    put(to, i, get(from, face->image[i]));
    if (kind.compressible) put(to, m->velocities + i, get(from, m->velocities + face->image[i]));
  }
}

/* Turns a copy of the mirror node into the smooth continuation of the flow beyond a moving or
 * isothermal wall: the same pressure and stress, with velocity and temperature reflected about the
 * wall's. An isothermal fluid's copy has bounced back already. A compressible one's has not, since
 * that would reverse its heat flux and leave a jump in temperature at the wall. */
INLINE void drive_wall(const model *m, const face_model *face, node ghost, const fluid_kind kind) {
  const raw_moments r = sum_moments(m, ghost, kind.compressible ? 3 : 1, kind);
  const flow_state s = state_of(m, &r, kind);
  flow_state beyond = s;
  value gain[3];
  UNROLL
  for (int a = 0; a < 3; a++) {
    gain[a] = 2 * (face->velocity[a] - (kind.compressible ? s.u[a] : splat(0)));
    beyond.u[a] += gain[a];
  }
  if (kind.compressible && face->isothermal) {
    /* Reflected geometrically, so that it stays positive. */
    const value excess = (s.temperature - face->temperature) / (1 + face->temperature);
    beyond.temperature = (face->temperature - excess) / (1 + excess);
    beyond.density += (1 + s.density) * excess * (2 + excess);
  }
  const hermite_terms departure = departure_of(m, &r, &s, kind);

  const hermite_terms h =
      coefficients_of(&departure, splat(face->isothermal ? 0 : -2), splat(0), gain, true, kind);
  const expansion e = expand(m, &s, splat(-1), kind);
  blend(m, ghost, splat(1), &e, &h, ADD_FLUXES, kind);
  blend_equilibrium(m, ghost, 1, &beyond, 1, kind);
}

/* A factor, since picking a component by its index would put the state into the GPU's slow memory.
 */
INLINE real normal_of(const ghost_column *column, int axis) {
  return (real)(axis != column->axis ? 0 : column->side ? 1 : -1);
}

INLINE value outward_velocity(const ghost_column *column, const flow_state *s) {
  return normal_of(column, 0) * s->u[0] + normal_of(column, 1) * s->u[1] +
         normal_of(column, 2) * s->u[2];
}

INLINE value excess_pressure(const flow_state *s) {
  return s->density + s->temperature + s->density * s->temperature;
}

/* Supersonic inflow imposes the whole state. Subsonic inflow takes its pressure from inside. */
INLINE void fill_inflow(const model *m, const ghost_column *column, const fluid_kind kind) {
  flow_state given = load_state(column->held, column->held_stride, kind);
  const flow_state inner = node_state(m, column->edge, kind);
  const value theta = 1 + given.temperature,
              matched = (excess_pressure(&inner) - given.temperature) / theta;
  given.density = if_less(-outward_velocity(column, &given), value_sqrt(m->gamma * theta), matched,
                          given.density);
  blend_equilibrium(m, layer_of(column, 1), 0, &given, 1, kind);
}

/* Continues the boundary node, less the sound wave that it carries inwards relative to the mean. */
INLINE void fill_outflow(const model *m, const face_model *face, const ghost_column *column,
                         const fluid_kind kind) {
  const flow_state mean = load_state(column->held, column->held_stride, kind);
  const flow_state inner = node_state(m, column->edge, kind);
  const value rho = 1 + inner.density, sound = value_sqrt(m->gamma * (1 + inner.temperature));
  const value speed = outward_velocity(column, &inner),
              surge = speed - outward_velocity(column, &mean);
  const value wave = (excess_pressure(&inner) - excess_pressure(&mean) - rho * sound * surge) / 2;
  const value incoming = if_less(speed, sound, wave, splat(0));

  flow_state beyond = inner;
  beyond.density -= incoming / (sound * sound);
  beyond.temperature = (excess_pressure(&inner) - incoming - beyond.density) / (1 + beyond.density);
  UNROLL
  for (int a = 0; a < 3; a++)
    beyond.u[a] += normal_of(column, a) * incoming / (rho * sound);
  blend_equilibrium(m, layer_of(column, 1), 1, &inner, -1, kind);
  blend_equilibrium(m, layer_of(column, 1), 1, &beyond, 1, kind);

  real *mean_velocity = column->held + (MOMENT_VELOCITY + column->axis) * column->held_stride;
  store(mean_velocity,
        load(mean_velocity) + normal_of(column, column->axis) * face->averaging_rate * surge);
}

INLINE void fill_ghosts(const model *m, const ghost_column *column, const fluid_kind kind) {
  const face_model *face = &m->face[column->axis][column->side];
  if (face->kind == FACE_REFLECTING || face->kind == FACE_DRIVEN_WALL) {
    for (int layer = 0; layer < face->depth; layer++) {
      copy_reflected(m, face, layer_of(column, -layer), layer_of(column, layer + 1), kind);
      if (face->kind == FACE_DRIVEN_WALL) drive_wall(m, face, layer_of(column, layer + 1), kind);
    }
    return;
  }
  copy_reflected(m, face, column->edge, layer_of(column, 1), kind);
  if (face->kind == FACE_INFLOW)
    fill_inflow(m, column, kind);
  else
    fill_outflow(m, face, column, kind);
  for (int layer = 2; layer <= face->depth; layer++)
    copy_reflected(m, face, layer_of(column, 1), layer_of(column, layer), kind);
}

#endif
