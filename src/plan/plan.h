/* All that a back end is told: one rank's grid, operators and constants, in lattice units.
 * The solver builds it and keeps it alive; a back end only reads it. */
#pragma once

#include "icosa/sets.h"
#include "icosa/solver.h"
#include "kernels/physics/boundary_types.h"
#include "kernels/physics/fields.h"
#include "lattice/operators.h"

enum {
  MOST_NODE_FIELDS = 16,
  MAX_SLOTS = 2 * ICOSA_MAX_VELOCITIES + 1 + MOST_NODE_FIELDS,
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
  unsigned kinds;   /* the face_kinds among its nodes, as bits; 0 where there is no boundary */
  int frames;       /* of given values: 1, or the plan's if they change with time */
  double *distance; /* from the side, of face_layers() of ghosts or their mirror nodes */
} face_plan;

typedef struct {
  grid_axis grid;
  quadrature rule;
  int shift_count;
  banded *shifts; /* the distinct ones; the first is the identity */
  uint16_t shift_of[MAX_SLOTS];
  int ghosts;     /* nodes beyond each end; 0 if the axis wraps */
  unsigned kinds; /* of both ends of the whole axis, on whichever ranks they lie */
  face_plan face[2];
  double averaging_rate; /* per step, of an outflow's mean velocity */
  double *mixing;        /* by quadrature point: this axis's factor of the squared mixing length */
  double *table;         /* AXIS_FIELDS rows of table_pitch(), or NULL */
} axis_plan;

typedef struct {
  icosa_set set;
  uint8_t mirror[3][ICOSA_MAX_VELOCITIES]; /* each velocity's image along an axis, if it has one */
  icosa_precision precision;
  int dimensions, threads;
  /* f and g; those and the shock sensor; those and the fields, which no step changes. */
  int populations, stepped_slots, slots;
  int force_field, sponge_field; /* the first of three and of STATE_MOMENTS fields, or -1 */
  int body_field, surface_field; /* the pull, and the first of SURFACE_FIELDS; or -1 */
  int eddy_field;                /* the subgrid model's viscosity, or -1 */
  icosa_subgrid subgrid;
  double surface[SURFACE_FIELDS]; /* unless that is in the fields */
  double surface_odds;            /* of the pull on a surface, against the rest of MOST_PULL */
  bool insulates;                 /* some body is adiabatic */
  int moments;                    /* how many of fields.h's the back end reads out */
  int frames;                     /* steps that the faces are told of at a time; a power of 2 */
  bool on_lattice, compressible, shock_capturing, positivity, forced;
  bool reads_both_ways; /* an operator has sources downstream too */
  bool sheared_inflow;  /* an inflow keeps the inner stress, as one beside a wall must */
  icosa_collision collision;
  int equilibrium_order;
  icosa_viscosity_law viscosity_law;
  double law_parameter, viscosity, prandtl, gamma, two_cv;
  double node_spacing;         /* a cell's width over its nodes: the least along any uniform axis */
  double dilatation_per_trace; /* mu div u over the viscous stress's trace; 0 if that is too weak to
                                  tell */
  double viscosity_floor;      /* the least tau - 1/2 at the reference temperature */
  double acceleration[3];      /* velocity gained per step; may change between calls */
  double frame[3];
  axis_plan axis[3];
  double reserved_bytes; /* that a GPU's path must leave free for operators, halos and output */
  bool path_is_optional; /* another may run if the one asked for does not fit the memory */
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

static inline int table_pitch(const step_plan *plan, int axis) {
  return padded_row(plan->axis[axis].grid.nodes);
}

/* A face's fields each have `rows` rows along axis `along`. First come HELD_FIELDS, and
 * then GIVEN_FIELDS for each frame. */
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

static inline int first_given_field(const face_plan *face, int64_t step) {
  return HELD_FIELDS + GIVEN_FIELDS * (int)(step % face->frames);
}

static inline int64_t plan_face_size(const step_plan *plan, int axis, int side) {
  const int fields = HELD_FIELDS + GIVEN_FIELDS * plan->axis[axis].face[side].frames;
  return fields * plan_face_shape(plan, axis).field_size;
}

/* The inner layers that a face's rules may read. */
static inline int face_layers(const axis_plan *axis) {
  return axis->ghosts > axis->grid.cell.points ? axis->ghosts : axis->grid.cell.points;
}

static inline bool has_one_kind(unsigned kinds) { return (kinds & (kinds - 1)) == 0; }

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
