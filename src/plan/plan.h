/* All that a back end is told: one rank's grid, operators and constants, in lattice units.
 * The solver builds it and keeps it alive; a back end only reads it. */
#ifndef BACKEND_PLAN_H
#define BACKEND_PLAN_H

#include "icosa/sets.h"
#include "icosa/solver.h"
#include "kernels/physics/boundary_types.h"
#include "kernels/physics/fields.h"
#include "lattice/operators.h"

enum {
  MAX_SLOTS = 2 * ICOSA_MAX_VELOCITIES + 1,
  ROW_PADDING = 16 /* tables along x are padded to this many entries, the widest vector */
};

/* Nodes from[a] <= index < to[a]. Data of a box runs along x first. */
typedef struct {
  int from[3], to[3];
} box;

static inline int64_t box_nodes(const box *b) {
  return (int64_t)(b->to[0] - b->from[0]) * (b->to[1] - b->from[1]) * (b->to[2] - b->from[2]);
}

static inline int64_t box_index(const box *b, int x, int y, int z) {
  const int64_t row = (int64_t)(z - b->from[2]) * (b->to[1] - b->from[1]) + (y - b->from[1]);
  return row * (b->to[0] - b->from[0]) + (x - b->from[0]);
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `index` is being declared */
#define FOR_EACH_NODE(index, b)                                                                    \
  for (int index[3] = {0, 0, (b).from[2]}; (index)[2] < (b).to[2]; (index)[2]++)                   \
    for ((index)[1] = (b).from[1]; (index)[1] < (b).to[1]; (index)[1]++)                           \
      for ((index)[0] = (b).from[0]; (index)[0] < (b).to[0]; (index)[0]++)
/* NOLINTEND(bugprone-macro-parentheses) */

typedef struct {
  face_kind kind;
  bool isothermal;
  double velocity[3], temperature, averaging_rate;
  uint8_t image[ICOSA_MAX_VELOCITIES];
} face_plan;

typedef struct {
  grid_axis grid;
  quadrature rule;
  int shift_count;
  banded *shifts; /* the distinct ones; the first is the identity */
  uint16_t shift_of[MAX_SLOTS];
  int ghosts; /* nodes beyond each end; 0 if the axis wraps */
  face_plan face[2];
  double *sponge; /* SPONGE_FIELDS rows of sponge_pitch(), or NULL */
} axis_plan;

typedef struct {
  icosa_set set;
  icosa_precision precision;
  int dimensions, threads;
  int populations, slots; /* f and g; those and the shock sensor */
  int moments;            /* how many of fields.h's the back end reads out */
  bool on_lattice, compressible, regularized, shock_capturing, forced;
  int equilibrium_order;
  icosa_viscosity_law viscosity_law;
  double law_parameter, viscosity, prandtl, gamma, two_cv;
  double node_spacing;         /* the finest cell's width over its nodes */
  double dilatation_per_trace; /* mu div u over the viscous stress's trace; 0 if that is too weak to
                                  tell */
  double acceleration[3];      /* velocity gained per step; may change between calls */
  axis_plan axis[3];
} step_plan;

static inline size_t plan_value_size(const step_plan *plan) {
  return plan->precision == ICOSA_SINGLE ? sizeof(float) : sizeof(double);
}

static inline box plan_box(const step_plan *plan) {
  const box all = {{0, 0, 0},
                   {plan->axis[0].grid.nodes, plan->axis[1].grid.nodes, plan->axis[2].grid.nodes}};
  return all;
}

static inline const banded *plan_shift(const step_plan *plan, int axis, int slot) {
  return &plan->axis[axis].shifts[plan->axis[axis].shift_of[slot]];
}

static inline int padded_row(int entries) {
  return (entries + ROW_PADDING - 1) / ROW_PADDING * ROW_PADDING;
}

static inline int sponge_pitch(const step_plan *plan, int axis) {
  return padded_row(plan->axis[axis].grid.nodes);
}

/* An open face holds STATE_MOMENTS fields, each of `rows` rows along axis `along`. */
typedef struct {
  int along, across, columns, rows, pitch;
  int64_t field_size;
} face_shape;

static inline face_shape plan_face_shape(const step_plan *plan, int axis) {
  const int along = axis == 0 ? 1 : 0, across = axis == 2 ? 1 : 2;
  const int columns = plan->axis[along].grid.nodes, rows = plan->axis[across].grid.nodes;
  const face_shape shape = {
      along, across, columns, rows, padded_row(columns), (int64_t)padded_row(columns) * rows};
  return shape;
}

static inline bool face_is_open(const face_plan *face) {
  return face->kind == FACE_INFLOW || face->kind == FACE_OUTFLOW;
}

/* Access to an array in the plan's precision. */
static inline double plan_get(const step_plan *plan, const void *values, int64_t index) {
  return plan->precision == ICOSA_SINGLE ? ((const float *)values)[index]
                                         : ((const double *)values)[index];
}

static inline void plan_put(const step_plan *plan, void *values, int64_t index, double x) {
  if (plan->precision == ICOSA_SINGLE)
    ((float *)values)[index] = (float)x;
  else
    ((double *)values)[index] = x;
}

#endif
