/* A mesh's part of a step's plan, and what a back end does for it. kernels/mesh/layout.h describes
 * the arrays. */
#pragma once

#include "backend/backend.h"
#include "kernels/mesh/layout.h"

typedef struct mesh_plan {
  mesh_layout layout;
  size_t table_bytes[MESH_TABLES];
  /* The plan's fields come first. Then come, if `has_places` is set, the AXIS_FIELDS of each node.
   */
  int field_arrays;
  bool has_places;
  bool edges_work; /* some edge has a rule that is not idle */
  bool damps;      /* the damping_layout runs before each streaming in the plane */
  int z_reach;     /* the most layers beyond an end that streaming reads */
  /* Fills the ghosts that other ranks hold, by the back end's `copy`; NULL on one rank. */
  icosa_status (*exchange)(void *context, icosa_error *error);
  void *context;
} mesh_plan;

typedef enum { MESH_POPULATIONS, MESH_FIELDS, MESH_BOUNDARY } mesh_buffer;

/* Runs of `width` values that begin `stride` apart. On the host they lie one after another. */
typedef struct {
  mesh_buffer buffer;
  int64_t first, width, count, stride;
} value_runs;

/* Of the `common` operations, a mesh needs destroy, advance, time_advance, await_steps, measure,
 * update_subgrid and update_mean. */
typedef struct {
  backend_ops common;
  icosa_status (*copy)(backend *self, value_runs runs, void *values, copy_direction direction,
                       icosa_error *error);
  /* Gives the moments of some cells, each as an array of that many cells. */
  icosa_status (*read_cells)(backend *self, int first, int count, void *moments,
                             icosa_error *error);
  /* Runs the rule of every patch for the step to come, which gives the loads and changes no state.
   */
  icosa_status (*meet_boundaries)(backend *self, int64_t step, icosa_error *error);
} mesh_ops;

static inline const mesh_ops *mesh_ops_of(const backend *engine) {
  return (const mesh_ops *)engine->ops;
}

static inline int64_t buffer_size(const step_plan *plan, mesh_buffer buffer) {
  const mesh_layout *mesh = &plan->mesh->layout;
  if (buffer == MESH_BOUNDARY) return boundary_arrays(mesh) * mesh->boundary_stride;
  return (buffer == MESH_FIELDS ? plan->mesh->field_arrays : plan->stepped_arrays) *
         mesh->array_stride;
}

static inline int first_place_array(const step_plan *plan) {
  return plan->arrays - plan->stepped_arrays;
}
