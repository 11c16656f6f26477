/* The box's part of a step's plan: banded operators and faces along each axis, and the order in
 * which the axes stream. */
#pragma once

#include "backend/backend.h"
#include "lattice/operators.h"

enum { ROW_PADDING = 16 }; /* tables along x are padded to this many entries, the widest vector */

typedef struct {
  unsigned kinds;   /* the face_kinds among its nodes, as bits; 0 where there is no boundary */
  int time_levels;  /* of its given values: 1, or the plan's number if they change with time */
  double *distance; /* from the boundary, for each of face_layers() ghosts or their mirror nodes */
  int layer_nodes;  /* of its absorbing layer along the axis, or 0. The box may share the first */
  int layer_reach;  /* the farthest that the layer's derivative reads */
  double averaging_rate; /* per step, of the running means of inflows and outflows */
} face_plan;

typedef struct axis_plan {
  grid_axis grid;
  quadrature rule;
  int shift_count;
  banded *shifts; /* the distinct ones; the first is the identity */
  uint16_t shift_of[MAX_ARRAYS];
  int ghosts;     /* nodes beyond each end; 0 if the axis wraps */
  unsigned kinds; /* the rules at both ends of the whole axis, on whichever ranks they lie */
  face_plan face[2];
  double *mixing; /* by quadrature point: this axis's factor of the squared mixing length */
  double *table;  /* AXIS_FIELDS rows of table_pitch(), or NULL */
} axis_plan;

static inline node_range plan_range(const step_plan *plan) {
  const node_range all = {
      {0, 0, 0}, {plan->axis[0].grid.nodes, plan->axis[1].grid.nodes, plan->axis[2].grid.nodes}};
  return all;
}

static inline const banded *plan_shift(const step_plan *plan, int axis, int array) {
  return &plan->axis[axis].shifts[plan->axis[axis].shift_of[array]];
}

static inline int padded_row(int entries) {
  return (entries + ROW_PADDING - 1) / ROW_PADDING * ROW_PADDING;
}

static inline int table_pitch(const step_plan *plan, int axis) {
  return padded_row(plan->axis[axis].grid.nodes);
}

/* Each of a face's fields has `rows` rows along the axis `along`. First come the HELD_FIELDS, and
 * then the GIVEN_FIELDS of each time level. */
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
  return HELD_FIELDS + GIVEN_FIELDS * (int)(step % face->time_levels);
}

/* An absorbing layer's values follow those of its face: the LAYER_CONSTANTS, the table and the
 * LAYER_FIELDS. Its rows along x are aligned as the grid's are, so they begin at `first_x`. */
typedef struct {
  node_range nodes;
  int first_x, table_pitch;
  int64_t stride[3], field_size;
  int64_t constants, table, fields, end; /* places among the face's values */
} layer_shape;

static inline layer_shape plan_layer_shape(const step_plan *plan, int axis, int side) {
  const face_plan *face = &plan->axis[axis].face[side];
  const int count = face->layer_nodes;
  layer_shape s;
  s.nodes = plan_range(plan);
  s.nodes.from[axis] = side ? s.nodes.to[axis] - count : 0;
  s.nodes.to[axis] = s.nodes.from[axis] + count;
  s.first_x = s.nodes.from[0] / ROW_PADDING * ROW_PADDING;
  s.stride[0] = 1, s.stride[1] = padded_row(s.nodes.to[0] - s.first_x);
  s.stride[2] = s.stride[1] * (s.nodes.to[1] - s.nodes.from[1]);
  s.field_size = s.stride[2] * (s.nodes.to[2] - s.nodes.from[2]);
  s.table_pitch = axis == 0 ? (int)s.stride[1] : padded_row(count);
  s.constants =
      (HELD_FIELDS + GIVEN_FIELDS * face->time_levels) * plan_face_shape(plan, axis).field_size;
  s.table = s.constants + padded_row(LAYER_CONSTANTS);
  s.fields = s.table + (int64_t)(LAYER_WEIGHTS + count) * s.table_pitch;
  s.end = count ? s.fields + LAYER_FIELDS * s.field_size : s.constants;
  return s;
}

/* A node's place within each of a layer's fields, and its column of the table. */
static inline int64_t layer_offset_of(const layer_shape *s, const int node[3]) {
  return node[0] - s->first_x + (node[1] - s->nodes.from[1]) * s->stride[1] +
         (node[2] - s->nodes.from[2]) * s->stride[2];
}

static inline int layer_column_of(const layer_shape *s, int axis, int node) {
  return node - (axis == 0 ? s->first_x : s->nodes.from[axis]);
}

static inline int64_t plan_face_size(const step_plan *plan, int axis, int side) {
  return plan_layer_shape(plan, axis, side).end;
}

/* The inner layers that a face's rules may read. */
static inline int face_layers(const axis_plan *axis) {
  return axis->ghosts > axis->grid.cell.points ? axis->ghosts : axis->grid.cell.points;
}

/* A step streams in stages and then collides. A stage first fills the ghosts of one axis, so each
 * boundary sees a 1-D problem and corners need no rule of their own. */
typedef struct {
  int filled; /* an axis, or -1 */
  unsigned axes,
      streamed; /* bit masks of the axes that then stream, and of those that already have */
} stage;

int stages_of_step(const step_plan *plan, int64_t step, stage stages[3]);

static inline bool has_halo(const backend *self, int axis) {
  return axis >= 0 && self->halo.joined[axis];
}

/* The nodes that an axis's halo is sent from, and the others. Any of the ranges may be empty. */
typedef struct {
  node_range edge[2], interior;
} halo_layers;

/* The ranges meet at multiples of `unit` nodes. */
halo_layers split_off_halo(const backend *self, int axis, int unit);
