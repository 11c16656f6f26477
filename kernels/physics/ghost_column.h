/* What every rule of a boundary works on: the ghost nodes beyond one node of a face. */
#pragma once

#include "central.h"

typedef struct {
  int axis, side, depth; /* of the ghost layer, in nodes */
  int cell_depth;        /* from the last inner node to the first of its cell */
  face_kind kind;
  unsigned streamed;    /* the axes that have streamed in this step, as bits */
  node edge, fields;    /* of the last inner node */
  int64_t outward;      /* from one node to the next */
  const real *distance; /* of each layer from the boundary */
  const real *given;    /* GIVEN_FIELDS values */
  real *held;           /* HELD_FIELDS values */
  int64_t stride;       /* between the fields of those two */
  real averaging_rate;  /* per step, of the running means */
  node scratch;         /* where the GPU builds each ghost, in shared memory */
} ghost_column;

INLINE node layer_of(const ghost_column *column, int outwards) {
  return node_beside(column->edge, outwards * column->outward);
}

/* A rule passes over a ghost several times, which is slow in a GPU's global memory. */
#ifdef __CUDACC__
enum { BUILDS_IN_SCRATCH = 1 };
#else
enum { BUILDS_IN_SCRATCH = 0 };
#endif

/* Where the ghost of a layer is built. */
INLINE node draft_of(const ghost_column *column, int layer) {
  return BUILDS_IN_SCRATCH ? column->scratch : layer_of(column, layer + 1);
}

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

INLINE bool has_limiter(const model *m) { return m->cell.nodes > 0; }

INLINE bool is_among(const ghost_column *column, unsigned kinds) {
  return kinds >> column->kind & 1;
}

/* The outward normal's component along an axis. Picking a component by its index would put the
 * state into the GPU's slow memory. */
INLINE real normal_of(const ghost_column *column, int axis) {
  return (real)(axis != column->axis ? 0 : column->side ? 1 : -1);
}

INLINE value outward_part(const ghost_column *column, const value v[3]) {
  return normal_of(column, 0) * v[0] + normal_of(column, 1) * v[1] + normal_of(column, 2) * v[2];
}

/* How fast the gas passes the boundary, which stands still whatever the frame. */
INLINE value outward_speed(const model *m, const ghost_column *column, const flow_state *s) {
  return outward_part(column, s->u) + normal_of(column, column->axis) * m->frame[column->axis];
}

INLINE value sound_speed(const model *m, const flow_state *s) {
  return value_sqrt(m->gamma * (1 + s->temperature));
}

INLINE value impedance(const model *m, const flow_state *s) {
  return (1 + s->density) * sound_speed(m, s);
}

/* The velocity of the populations where the gas is at rest under a force. After the collision they
 * carry half a step's gain, and streaming along an axis takes off a whole step's. */
INLINE value resting_velocity(const model *m, const ghost_column *column, int axis) {
  return acceleration_at(m, column->fields, axis) *
         (real)(column->streamed >> axis & 1 ? -0.5 : 0.5);
}
