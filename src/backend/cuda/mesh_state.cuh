/* The state of the CUDA back end on a mesh, in one precision. */
#pragma once

#include "backend/cuda/context.cuh"
#include "base/numbers.h"
#include "kernels/cuda/mesh_nodes.cuh"
#include "plan/model_setup.h"

namespace {

/* The steps of a graph. They are an even number, which brings the populations back to their copy.
 */
enum { MESH_STEPS_PER_GRAPH = 8 };

struct mesh_solver : device_context {
  model physics;
  mesh_layout mesh; /* with its tables on the device */
  cuda_method method;
  real *copies[2], *fields, *boundary;
  bool current_copy;
  int tile_rows;
  size_t tile_bytes;            /* 0 unless one kernel streams and collides */
  cudaGraphExec_t graphs[2][2]; /* by the first step's parity, and by `current_copy` */
  blas_batch *batches[2];       /* of the path gemm, by `current_copy` */
  int batch_count;
  int node_blocks; /* of a kernel that visits every node */
  double *totals, *host_totals;
};

icosa_status claim_constants(mesh_solver *self, icosa_error *error) {
  self->values_changed |= update_acceleration(self->head.plan, &self->physics);
  return claim_symbol(self, mesh_physics, self->physics, error);
}

} // namespace
