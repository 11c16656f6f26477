/* The tables from which a back end places the bodies that change with time, in lattice units. Whole
 * numbers are stored as reals too. */
#pragma once

#include "fields.h"

#include <stdint.h>

/* One body at one step. Its nodes lie in a range that also holds those of the step before. */
enum {
  POSE_FROM,
  POSE_TO = POSE_FROM + 3,
  POSE_PIVOT = POSE_TO + 3,
  POSE_CENTRE = POSE_PIVOT + 3, /* a node takes the periodic image that is nearest to this */
  POSE_AXES = POSE_CENTRE + 3,  /* the body's own, one after another */
  POSE_VELOCITY = POSE_AXES + 9,
  POSE_SPIN = POSE_VELOCITY + 3,
  POSE_HEAT_FLUX = POSE_SPIN + 3,
  POSE_SIZE
};

/* What does not change of one body. One that moves has a distance field: a lattice of points about
 * its pivot, in its own frame. The others have no points. */
enum {
  SHAPE_OWNER,
  SHAPE_TEMPERATURE,
  SHAPE_SLIP,
  SHAPE_POINTS,
  SHAPE_FIRST_POINT = SHAPE_POINTS + 3,
  SHAPE_PER_SPACING = SHAPE_FIRST_POINT + 3,
  SHAPE_ENDS = SHAPE_PER_SPACING + 1, /* by axis and side: 1, or 0 if the body goes on beyond */
  SHAPE_SIZE = SHAPE_ENDS + 6
};

/* A point has the distance and then the normal. */
enum { POINT_VALUES = 4 };

/* Each of a rank's nodes along an axis has its position and its spacing. */
enum { NODE_POSITION, NODE_SPACING, NODE_VALUES };

typedef struct {
  int bodies, dimensions;
  double period[3]; /* 0 along a bounded axis */
  /* As in step_plan, but counted from its body_field. If no body moves, the fixed bodies need no
   * copy, and the third is 0. */
  int surface_field, owner_field, fixed_field, placed_fields;
  int64_t nodes[3], shapes; /* the places of those tables among the values */
  const int64_t *points;    /* the same for each body's distance field */
} motion_layout;
