/* The boundary's part in a step on a mesh, for one node of a patch or one vector of them. */
#pragma once

#include "kernels/mesh/open_rule.h"

/* The arrays that a step works on. */
typedef struct {
  real *populations, *boundary;
} mesh_flow;

INLINE int rule_at(const real *boundary, const mesh_layout *mesh, int64_t patch) {
  return (int)boundary[PATCH_RULE * mesh->boundary_stride + patch];
}

/* `offset` is the node's in the boundary's arrays. Without `lasting`, the held state stays. */
INLINE void apply_patch_rule(const model *m, const mesh_layout *mesh, real *boundary,
                             int64_t offset, int rule, int64_t step, bool lasting,
                             const fluid_kind kind) {
  const node arrays = node_at(boundary + offset, mesh->boundary_stride);
  const patch_node at = {
      arrays,
      from_array(arrays, first_met(mesh)),
      from_array(arrays, first_added(mesh)),
      rule,
      {get(arrays, PATCH_NORMAL), get(arrays, PATCH_NORMAL + 1), get(arrays, PATCH_NORMAL + 2)},
      load_state(from_array(arrays, first_given(mesh, step)).first, arrays.stride, kind),
      load_state(from_array(arrays, PATCH_HELD).first, arrays.stride, kind)};
  const flow_state held =
      rule_reflects(rule) ? apply_wall_rule(m, &at, kind) : apply_open_rule(m, &at, kind);
  if (!lasting || rule & RULE_IS_IDLE) return;
  put(arrays, PATCH_HELD + MOMENT_DENSITY, held.density);
  put(arrays, PATCH_HELD + MOMENT_TEMPERATURE, held.temperature);
  UNROLL
  for (int a = 0; a < 3; a++)
    put(arrays, PATCH_HELD + MOMENT_VELOCITY + a, held.u[a]);
}

/* Whether a patch's rule runs in a step, or else when the loads are asked for. */
INLINE bool rule_runs(int rule, bool in_step) {
  return (rule & RULE_KIND) != FACE_SYMMETRY && !(in_step && rule & RULE_IS_IDLE);
}

/* Fills one of the MET arrays at an edge's node. */
INLINE void gather_at_edge(const mesh_layout *mesh, mesh_flow flow, int edge, int layer, int at,
                           int array) {
  const int *first = TABLE(int, mesh, GATHER_FIRST) + edge * mesh->directions +
                     TABLE(int, mesh, DIRECTION_OF)[velocity_of_array(mesh, array)];
  value sum = splat(0);
  for (int i = first[0]; i < first[1]; i++) {
    const mesh_block block = TABLE(mesh_block, mesh, GATHER_BLOCKS)[i];
    const real *source = flow.populations +
                         turned_array(mesh, block.turn, array) * mesh->array_stride +
                         layer_offset(mesh, block.source, layer),
               *weights = TABLE(real, mesh, GATHER_WEIGHTS) + block.weights + at;
    for (int column = 0; column < mesh->nodes; column++)
      sum += load(weights + column * mesh->edge_pitch) * source[column];
  }
  store(flow.boundary + (first_met(mesh) + array) * mesh->boundary_stride +
            edge_patch(mesh, edge, layer) + at,
        sum);
}

/* Layers count inwards from an end of z, so the ghosts beyond it are -1, -2 and so on. */
INLINE real *from_end(const mesh_layout *mesh, mesh_flow flow, int end, int cell, int depth,
                      int array) {
  return flow.populations + array * mesh->array_stride +
         layer_offset(mesh, cell, end ? mesh->layers - 1 - depth : depth);
}

/* The same as gather_at_edge, at a cell's node on an end of z. */
INLINE void gather_at_end(const mesh_layout *mesh, mesh_flow flow, int end, int cell, int at,
                          int array) {
  const int64_t patch = end_patch(mesh, end, cell);
  const bool reflects = rule_reflects(rule_at(flow.boundary, mesh, patch));
  const int shift = TABLE(int, mesh, Z_SHIFT_OF)[velocity_of_array(mesh, array)],
            opposite = turned_array(mesh, BOUNCE_BACK, array);
  const real *weights =
      TABLE(real, mesh, END_FLUXES) + (end * mesh->z_shifts + shift) * mesh->ghosts;
  value sum = splat(0);
  for (int depth = 0; depth < (reflects ? mesh->ghosts : mesh->points); depth++) {
    const value own = load(from_end(mesh, flow, end, cell, depth, array) + at),
                other = load(from_end(mesh, flow, end, cell, depth, opposite) + at);
    if (reflects)
      sum += weights[depth] * other;
    else
      sum += (TABLE(real, mesh, END_TRACES)[depth] * (own + other) +
              (real)(depth == 0) * (own - other)) /
             2;
  }
  store(flow.boundary + (first_met(mesh) + array) * mesh->boundary_stride + patch + at, sum);
}

/* Fills an array's ghosts beyond an end, once the rule has run. */
INLINE void fill_end_ghosts(const model *m, const mesh_layout *mesh, mesh_flow flow, int end,
                            int cell, int at, int array) {
  const int64_t patch = end_patch(mesh, end, cell);
  const int rule = rule_at(flow.boundary, mesh, patch), velocity = velocity_of_array(mesh, array);
  const int source = (rule & RULE_KIND) == FACE_SYMMETRY ? array - velocity + m->mirror[2][velocity]
                                                         : turned_array(mesh, BOUNCE_BACK, array);
  const value added =
      load(flow.boundary + (first_added(mesh) + array) * mesh->boundary_stride + patch + at);
  for (int depth = 0; depth < mesh->ghosts; depth++)
    store(from_end(mesh, flow, end, cell, -1 - depth, array) + at,
          rule_reflects(rule) ? added + load(from_end(mesh, flow, end, cell, depth, source) + at)
                              : added);
}
