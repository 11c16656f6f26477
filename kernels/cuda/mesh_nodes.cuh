/* The kernels of a mesh that have a thread for each node: the boundary, the moments and the
 * diagnostics. */
#pragma once

#include "kernels/mesh/gradients.h"
#include "kernels/physics/flow.h"
#include "kernels/physics/time_mean.h"
#include "mesh_tiles.cuh"

enum { ARRAY_SHARERS = 8 };

struct patch_job {
  mesh_layout mesh;
  mesh_flow flow;
  int64_t first, count, step; /* the first two are of the boundary's nodes: of edges, or of ends */
  bool in_step;
};

/* The threads along y share a node's arrays, and the first of them applies the rule. */
template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(SHARERS *ARRAY_SHARERS, 1)
    meet_patches(const __grid_constant__ patch_job job) {
  const mesh_layout *mesh = &job.mesh;
  const bool on_end = DIMENSIONS == 3 && job.first >= end_patch(mesh, 0, 0);
  const int64_t index = (int64_t)blockIdx.x * SHARERS + threadIdx.x;
  const int pitch = on_end ? mesh->pitch : mesh->edge_pitch, patch = (int)(index / pitch),
            at = (int)(index % pitch), inner = on_end ? mesh->cells : mesh->layers;
  const int end_or_edge = patch / inner, cell_or_layer = patch % inner;
  const bool exists = index < job.count && at < (on_end ? mesh->nodes : mesh->points) &&
                      (!on_end || mesh->has_end[end_or_edge]);
  const int rule = exists ? rule_at(job.flow.boundary, mesh, job.first + index) : 0;
  const bool runs = exists && rule_runs(rule, job.in_step);
  for (int array = threadIdx.y; runs && array < mesh->populations; array += ARRAY_SHARERS)
    if (on_end)
      gather_at_end(mesh, job.flow, end_or_edge, cell_or_layer, at, array);
    else
      gather_at_edge(mesh, job.flow, end_or_edge, cell_or_layer, at, array);
  __syncthreads();
  if (runs && threadIdx.y == 0)
    apply_patch_rule(&mesh_physics, mesh, job.flow.boundary, job.first + index, rule, job.step,
                     job.in_step, kind_of(DIMENSIONS, COMPRESSIBLE));
  __syncthreads();
  for (int array = threadIdx.y; exists && on_end && job.in_step && array < mesh->populations;
       array += ARRAY_SHARERS)
    fill_end_ghosts(&mesh_physics, mesh, job.flow, end_or_edge, cell_or_layer, at, array);
}

struct moment_job {
  mesh_layout mesh;
  real *populations, *fields, *moments;
  int first, count; /* cells */
  icosa_subgrid subgrid;
  double *totals; /* of each warp */
};

/* Calls `visit` for this thread's share of the job's nodes. Their cells count from the first. */
template <typename Visit> INLINE void for_own_nodes(const moment_job &job, Visit visit) {
  const int in_cell = job.mesh.layers * job.mesh.nodes;
  for (int64_t i = (int64_t)blockIdx.x * TILE_THREADS + threadIdx.x;
       i < (int64_t)job.count * in_cell; i += (int64_t)gridDim.x * TILE_THREADS) {
    const int cell = (int)(i / in_cell), rest = (int)(i - (int64_t)cell * in_cell);
    const mesh_node at = {cell, rest / job.mesh.nodes, rest % job.mesh.nodes};
    visit(at, layer_offset(&job.mesh, cell, at.layer) + at.node);
  }
}

template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(TILE_THREADS)
    find_moments(const __grid_constant__ moment_job job) {
  const int64_t first = job.first * job.mesh.cell_stride, stride = job.mesh.array_stride;
  for_own_nodes(job, [&](mesh_node, int64_t offset) {
    store_moments(&mesh_physics, node_at(job.populations + first + offset, stride),
                  node_at(job.fields + first + offset, stride), job.moments + offset,
                  job.count * job.mesh.cell_stride, kind_of(DIMENSIONS, COMPRESSIBLE));
  });
}

template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(TILE_THREADS)
    average_nodes(const __grid_constant__ moment_job job, mean_task task) {
  const int64_t stride = job.mesh.array_stride;
  for_own_nodes(job, [&](mesh_node, int64_t offset) {
    visit_mean(&mesh_physics, node_at(job.populations + offset, stride),
               node_at(job.fields + offset, stride), task, kind_of(DIMENSIONS, COMPRESSIBLE));
  });
}

/* These two take the moments of all cells. */
template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(TILE_THREADS)
    find_totals(const __grid_constant__ moment_job job) {
  double totals[TOTALS];
  UNROLL
  for (int i = 0; i < TOTALS; i++)
    totals[i] = i < MEANS ? 0 : -INFINITY;
  for_own_nodes(job, [&](mesh_node at, int64_t offset) {
    add_node_totals(&mesh_physics, &job.mesh, at,
                    node_moments{job.moments + offset, job.count * job.mesh.cell_stride}, totals,
                    kind_of(DIMENSIONS, COMPRESSIBLE));
  });
  UNROLL
  for (int i = 0; i < TOTALS; i++) {
    for (int distance = SHARERS / 2; distance > 0; distance /= 2) {
      const double other = OF_OTHER_SHARER(totals[i], distance);
      totals[i] = i < MEANS ? totals[i] + other : fmax(totals[i], other);
    }
    if (threadIdx.x % SHARERS == 0)
      job.totals[(blockIdx.x * TILE_THREADS + threadIdx.x) / SHARERS * TOTALS + i] = totals[i];
  }
}

template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(TILE_THREADS)
    find_eddy_viscosity(const __grid_constant__ moment_job job) {
  for_own_nodes(job, [&](mesh_node at, int64_t offset) {
    job.fields[mesh_physics.eddy_field * job.mesh.array_stride + offset] =
        eddy_viscosity(job.subgrid, &job.mesh, at,
                       node_moments{job.moments + offset, job.count * job.mesh.cell_stride},
                       kind_of(DIMENSIONS, COMPRESSIBLE));
  });
}
