/* The constants of the per-node physics, in lattice units and in the run's precision.
 *
 * A node holds f, then g if the fluid is compressible, then the shock sensor if that is on. f and g
 * are stored minus their equilibria at rest, w and (2 Cv - D) w. A node's fields are further
 * values, which no step changes. Velocities are relative to the frame, except in what the host
 * reads and writes. */
#pragma once

#include "boundary_types.h"
#include "fields.h"
#include "groups.h"
#include "icosa/problem.h"
#include "storage.h"

/* What the limiter knows of a cell. */
typedef struct {
  int points, nodes;                /* along an axis, and in all: 0 without the limiter */
  int inverse;                      /* 2^16 over `points`, rounded up */
  real weight[ICOSA_MAX_ORDER + 1]; /* in the mean along an axis */
} cell_rule;

typedef struct {
  int velocities, sensor_array, moments;
  icosa_collision collision;
  bool shock_capturing, forced;
  bool insulates, heats, slips, surfaces_move; /* of some body */
  /* The index of each among a node's fields, or -1. */
  int force_field, sponge_field, body_field, surface_field, kick_field, eddy_field, mean_field;
  icosa_viscosity_law viscosity_law;
  real law_parameter;
  real reference_rate; /* 1/tau in the reference state */
  real viscosity;      /* tau - 1/2 in the reference state */
  real inverse_prandtl, two_cv, gamma;
  real trace_excess;              /* see step_plan */
  real third_order, fourth_order; /* 1 if the equilibrium has that row, else 0 */
  real acceleration[3], frame[3], surface[SURFACE_FIELDS];
  real node_spacing, dilatation_per_trace, viscosity_floor; /* see step_plan */
  uint8_t mirror[3][ICOSA_MAX_VELOCITIES];
  velocity_pair pairs[ICOSA_MAX_VELOCITIES / 2];
  velocity_groups groups;
  cell_rule cell;
} model;

/* Constant where a kernel is instantiated, so that loops unroll and unused terms vanish. */
typedef struct {
  int dimensions;
  bool compressible;
  bool plain;     /* known to need BGK alone, and if it is isothermal an equilibrium of order 2 */
  bool mirrors;   /* goes by the model's groups, not by its pairs */
  int velocities; /* of the set, if the node lies in registers and has no sensor; else 0 */
} fluid_kind;

INLINE fluid_kind kind_of(int dimensions, bool compressible) {
  const fluid_kind kind = {dimensions, compressible, false, false, 0};
  return kind;
}

INLINE bool has_bulk_viscosity(const model *m, const fluid_kind kind) {
  return kind.compressible && !kind.plain && m->trace_excess != 0;
}

INLINE bool is_plain(const model *m, const fluid_kind kind) {
  return m->collision == ICOSA_BGK && !m->shock_capturing && !m->forced && m->eddy_field < 0 &&
         !m->slips &&
         (kind.compressible ? !m->insulates && m->trace_excess == 0 : m->third_order == 0);
}

INLINE fluid_kind plain_kind(fluid_kind kind) {
  kind.plain = true;
  return kind;
}

/* Only in this case do mirror images share enough work to repay the longer code. */
INLINE bool shares_among_mirrors(const model *m, const fluid_kind kind) {
  return kind.dimensions == 3 && kind.compressible && m->groups.end[ACROSS_Z] > 0;
}

INLINE fluid_kind mirroring_kind(fluid_kind kind) {
  kind.mirrors = true;
  return kind;
}

/* The populations of one node, or of one vector of nodes. */
typedef struct node {
  real *first;
  int64_t stride;
  const real *upcoming; /* the CPU prefetches these meanwhile, unless it is NULL */
#ifdef KERNELS_HALF
  bool is_half = false; /* see storage.h */
  unsigned dither = 0;  /* the seed of its rounding */
#endif
} node;

INLINE node node_at(real *first, int64_t stride) {
  const node n = {first, stride, 0};
  return n;
}

/* Another node of the same arrays, which prefetches nothing. */
INLINE node node_beside(node n, int64_t offset) {
  n.first += offset, n.upcoming = 0;
  return n;
}

/* The same node, from this array on. */
INLINE node from_array(node n, int array) {
  n.first += array * n.stride;
  if (n.upcoming) n.upcoming += array * n.stride;
  return n;
}

/* The g of a node, indexed as its f is. */
INLINE node second_family(const model *m, node n, const fluid_kind kind) {
  return from_array(n, kind.velocities ? kind.velocities : m->velocities);
}

INLINE value get(node n, int array) {
#ifdef KERNELS_HALF
  if (n.is_half) return widen(*stored_at(n.first + array * n.stride));
#endif
  return load(n.first + array * n.stride);
}

INLINE void put(node n, int array, value x) {
#ifdef KERNELS_HALF
  if (n.is_half) {
    *stored_at(n.first + array * n.stride) = narrow(x, scramble(n.dither + __float_as_uint(x)));
    return;
  }
#endif
  store(n.first + array * n.stride, x);
}

INLINE void prefetch_upcoming(node n, int array) {
#ifndef __CUDACC__
  if (n.upcoming) __builtin_prefetch(n.upcoming + array * n.stride, 0, 2);
#endif
}

typedef struct {
  value density, u[3], temperature; /* density and temperature are stored minus 1 */
} flow_state;

INLINE flow_state load_state(const real *moments, int64_t stride, const fluid_kind kind) {
  flow_state s;
  s.density = load(moments + MOMENT_DENSITY * stride);
  UNROLL
  for (int a = 0; a < 3; a++)
    s.u[a] = load(moments + (MOMENT_VELOCITY + a) * stride);
  s.temperature = kind.compressible ? load(moments + MOMENT_TEMPERATURE * stride) : splat(0);
  return s;
}

/* These three are for a run with bodies. The solid fraction is 1/2 on a surface and 1 within. */
INLINE value depth_at(const model *m, node fields) {
  return get(fields, m->body_field + BODY_DEPTH);
}

INLINE value solid_at(const model *m, node fields) {
  return value_clamp(depth_at(m, fields) - (real)(SURFACE_DEPTH - 0.5), 0, 1);
}

INLINE value surface_at(const model *m, node fields, int field) {
  return m->surface_field < 0 ? splat(m->surface[field]) : get(fields, m->surface_field + field);
}

/* The velocity that a step's force adds. */
INLINE value acceleration_at(const model *m, node fields, int axis) {
  return m->force_field < 0 ? splat(m->acceleration[axis])
                            : m->acceleration[axis] + get(fields, m->force_field + axis);
}

INLINE value dot(const value a[3], const value b[3], const fluid_kind kind) {
  const value planar = a[0] * b[0] + a[1] * b[1];
  return kind.dimensions == 3 ? planar + a[2] * b[2] : planar;
}

/* mu over its value in the reference state. */
INLINE value relative_viscosity(const model *m, const flow_state *s, const fluid_kind kind) {
  if (!kind.compressible) return 1 + s->density;
  const value theta = 1 + s->temperature;
  if (m->viscosity_law == ICOSA_SUTHERLAND)
    return theta * value_sqrt(theta) * (1 + m->law_parameter) / (theta + m->law_parameter);
  return m->viscosity_law == ICOSA_POWER_LAW ? value_pow(theta, m->law_parameter) : splat(1);
}

/* The fluid's own tau - 1/2. */
INLINE value own_excess(const model *m, const flow_state *s, const fluid_kind kind) {
  if (!kind.compressible) return splat(m->viscosity);
  return m->viscosity *
         (relative_viscosity(m, s, kind) / ((1 + s->density) * (1 + s->temperature)));
}

INLINE value eddy_at(const model *m, node fields) {
  return m->eddy_field < 0 ? splat(0) : get(fields, m->eddy_field);
}

/* What belongs to a node's position: its entry in each axis's table, or NULL for an axis that has
 * none, and its fields. */
typedef struct {
  const real *entry[3];
  int64_t pitch[3];
  node fields;
  bool summed; /* the node holds the sums of sums.h, in place of its populations */
} node_place;

INLINE value axis_field(const node_place *place, int axis, int field) {
  const real *entry = place->entry[axis] + field * place->pitch[axis];
  return axis == 0 ? load(entry) : splat(*entry);
}
