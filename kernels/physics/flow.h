/* Converts between a node's populations and the moments of fields.h. A node that has collided has
 * had a whole step of its force and of a body's penalty. The flow at that time has had only half a
 * step. */
#pragma once

#include "bodies.h"

INLINE void store_moments(const model *m, node n, node fields, real *moments, int64_t stride,
                          const fluid_kind kind) {
  flow_state s = node_state(m, n, kind);
  if (m->body_field >= 0) {
    s = halfway_back(m, fields, s, kind);
    store(moments + MOMENT_SOLID * stride, solid_at(m, fields));
  }
  store(moments + MOMENT_DENSITY * stride, s.density);
  UNROLL
  for (int a = 0; a < 3; a++)
    store(moments + (MOMENT_VELOCITY + a) * stride,
          s.u[a] + (m->frame[a] - acceleration_at(m, fields, a) / 2));
  if (m->moments > MOMENT_TEMPERATURE) store(moments + MOMENT_TEMPERATURE * stride, s.temperature);
  if (m->moments > MOMENT_SENSOR)
    store(moments + MOMENT_SENSOR * stride,
          m->shock_capturing ? get(n, m->sensor_array) : splat(0));
  if (m->moments <= MOMENT_EDDY) return;
  if (m->body_field < 0) store(moments + MOMENT_SOLID * stride, splat(0));
  store(moments + MOMENT_EDDY * stride, eddy_at(m, fields));
}

/* The populations may hold any finite values beforehand. */
INLINE void load_equilibrium(const model *m, node n, node fields, const real *moments,
                             int64_t stride, const fluid_kind kind) {
  flow_state s = load_state(moments, stride, kind);
  UNROLL
  for (int a = 0; a < 3; a++)
    s.u[a] -= m->frame[a];
  if (m->body_field >= 0) s = start_in_body(m, fields, s, kind);
  UNROLL
  for (int a = 0; a < 3; a++)
    s.u[a] += acceleration_at(m, fields, a) / 2;
  blend_equilibrium(m, n, 0, &s, 1, kind);
}
