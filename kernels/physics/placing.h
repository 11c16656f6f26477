/* Writes the fields of the bodies that change with time at one node, from their poses. */
#pragma once

#include "model.h"
#include "motion_tables.h"

typedef struct {
  motion_layout layout;
  real period[3];
  const real *values, *poses; /* the second are those of one step */
} motion_view;

typedef struct {
  real distance, normal[3];
} nearest_surface;

/* Trilinear. Beyond the lattice, the distance grows unless the body goes on. Gives the
 * values of the nearest point if that is farther than `reach` from the surface. */
INLINE nearest_surface read_distance_field(const real *shape, const real *points, const real own[3],
                                           real reach, const int dimensions) {
  int first = 0, nearest = 0, stride[3], next = POINT_VALUES;
  real share[3], beyond = 0;
  UNROLL
  for (int a = 0; a < dimensions; a++) {
    const int count = (int)shape[SHAPE_POINTS + a];
    const real index = (own[a] - shape[SHAPE_FIRST_POINT + a]) * shape[SHAPE_PER_SPACING],
               within = value_clamp(index, 0, (real)(count - 1));
    const int below = (int)within < count - 1 || count == 1 ? (int)within : count - 2;
    beyond += shape[SHAPE_ENDS + 2 * a + (index > 0)] * value_abs(index - within);
    share[a] = within - (real)below, stride[a] = count > 1 ? next : 0;
    first += below * next, nearest += (below + (share[a] > (real)0.5)) * next, next *= count;
  }
  const real spacing = 1 / shape[SHAPE_PER_SPACING];
  nearest_surface found = {points[nearest] + beyond * spacing,
                           {points[nearest + 1], points[nearest + 2], points[nearest + 3]}};
  if (value_abs(found.distance) > reach + 2 * spacing) return found;
  found.distance = beyond * spacing, found.normal[0] = found.normal[1] = found.normal[2] = 0;
  UNROLL
  for (int corner = 0; corner < 1 << dimensions; corner++) {
    const real *point = points + first;
    real weight = 1, agreement = 0;
    UNROLL
    for (int a = 0; a < dimensions; a++)
      weight *= corner >> a & 1 ? share[a] : 1 - share[a], point += (corner >> a & 1) * stride[a];
    found.distance += weight * point[0];
    /* The normals of a thin part's two faces would cancel, and their sign does not matter. */
    UNROLL
    for (int a = 0; a < dimensions; a++)
      agreement += point[1 + a] * points[nearest + 1 + a];
    UNROLL
    for (int a = 0; a < dimensions; a++)
      found.normal[a] += (agreement < (real)-0.5 ? -weight : weight) * point[1 + a];
  }
  return found;
}

/* What a node's BODY fields get. */
typedef struct {
  real depth, normal[3];
} skin_values;

INLINE skin_values skin_of(const motion_view *view, int body, const real arm[3],
                           const real spacing[3], const int dimensions) {
  const real *axes = view->poses + body * POSE_SIZE + POSE_AXES;
  real own[3] = {0, 0, 0}, widest = 0, length2 = 0, across2 = 0;
  UNROLL
  for (int i = 0; i < dimensions * dimensions; i++)
    own[i / dimensions] += axes[i / dimensions * 3 + i % dimensions] * arm[i % dimensions];
  UNROLL
  for (int a = 0; a < dimensions; a++)
    widest = value_max(widest, spacing[a]);
  const nearest_surface found =
      read_distance_field(view->values + view->layout.shapes + body * SHAPE_SIZE,
                          view->values + view->layout.points[body], own,
                          (real)(SKIN_SPACINGS * (MAX_DEPTH - SURFACE_DEPTH)) * widest, dimensions);
  skin_values skin = {0, {0, 0, 0}};
  if (found.distance > (real)(SKIN_SPACINGS * SURFACE_DEPTH) * widest) return skin;
  UNROLL
  for (int a = 0; a < dimensions; a++) {
    UNROLL
    for (int b = 0; b < dimensions; b++)
      skin.normal[a] += axes[3 * b + a] * found.normal[b];
    const real part2 = skin.normal[a] * skin.normal[a];
    length2 += part2, across2 += part2 * spacing[a] * spacing[a];
  }
  const real scale = 1 / value_sqrt(across2 + (real)1e-30);
  skin.depth = value_clamp((real)SURFACE_DEPTH -
                               found.distance * value_sqrt(length2) * scale / SKIN_SPACINGS,
                           0, MAX_DEPTH);
  UNROLL
  for (int a = 0; a < dimensions; a++)
    skin.normal[a] *= scale;
  return skin;
}

INLINE void put_surface(const motion_view *view, int body, const real arm[3], node fields) {
  const real *pose = view->poses + body * POSE_SIZE, *spin = pose + POSE_SPIN,
             *shape = view->values + view->layout.shapes + body * SHAPE_SIZE;
  const node surface = from_array(fields, view->layout.surface_field);
  UNROLL
  for (int a = 0; a < 3; a++)
    put(surface, a,
        pose[POSE_VELOCITY + a] + spin[(a + 1) % 3] * arm[(a + 2) % 3] -
            spin[(a + 2) % 3] * arm[(a + 1) % 3]);
  put(surface, SURFACE_TEMPERATURE, shape[SHAPE_TEMPERATURE]);
  put(surface, SURFACE_HEAT_FLUX, pose[POSE_HEAT_FLUX]);
  put(surface, SURFACE_SLIP, shape[SHAPE_SLIP]);
  if (view->layout.owner_field >= 0) put(fields, view->layout.owner_field, shape[SHAPE_OWNER]);
}

/* False if the node lies outside the pose's range. */
INLINE bool find_arm(const motion_view *view, const real *pose, const int at[3], real arm[3],
                     real spacing[3], const int dimensions) {
  arm[2] = spacing[2] = 0;
  UNROLL
  for (int a = 0; a < dimensions; a++) {
    if ((real)at[a] < pose[POSE_FROM + a] || (real)at[a] >= pose[POSE_TO + a]) return false;
    const real *entry = view->values + view->layout.nodes[a] + at[a] * NODE_VALUES,
               period = view->period[a];
    arm[a] = entry[NODE_POSITION] - pose[POSE_PIVOT + a], spacing[a] = entry[NODE_SPACING];
    if (period > 0)
      arm[a] -=
          period * REAL_FUNCTION(rint)((entry[NODE_POSITION] - pose[POSE_CENTRE + a]) / period);
  }
  return true;
}

/* `fields` begin with BODY_DEPTH. The node goes to the body that it lies deepest in. */
INLINE void place_node(const motion_view *view, const int at[3], node fields,
                       const int dimensions) {
  const motion_layout *layout = &view->layout;
  const node fixed = from_array(fields, layout->fixed_field < 0 ? 0 : layout->fixed_field);
  real depth = layout->fixed_field < 0 ? 0 : get(fixed, BODY_DEPTH);
  put(fields, BODY_DEPTH, depth);
  for (int field = BODY_NORMAL; field < layout->placed_fields && depth > 0 && layout->fixed_field;
       field++)
    put(fields, field, get(fixed, field));
  for (int body = 0; body < layout->bodies; body++) {
    const real *shape = view->values + layout->shapes + body * SHAPE_SIZE;
    real arm[3], spacing[3];
    if (!find_arm(view, view->poses + body * POSE_SIZE, at, arm, spacing, dimensions)) continue;
    if (shape[SHAPE_POINTS] > 0) {
      const skin_values skin = skin_of(view, body, arm, spacing, dimensions);
      if (skin.depth <= depth) continue;
      put(fields, BODY_DEPTH, depth = skin.depth);
      UNROLL
      for (int a = 0; a < dimensions; a++)
        put(fields, BODY_NORMAL + a, skin.normal[a]);
    } else if (depth == 0 || (layout->owner_field >= 0 &&
                              get(fields, layout->owner_field) != shape[SHAPE_OWNER])) {
      continue;
    }
    put_surface(view, body, arm, fields);
  }
}
