/* What the CUDA back end's precisions share. */
#pragma once

#include "icosa/icosa.h"

#include <math.h>

#ifdef __cplusplus
extern "C" {
#endif

#include "base/error.h"
#include "grid/box/plan.h"
#include "grid/mesh/plan.h"

typedef enum {
  FUSED, /* streams into a second copy of the populations, and collides in that kernel if a tile
            fits */
  SPLIT, /* has one copy. Either the fused kernel takes a slab at a time, or a few populations at a
            time stream into spare arrays and then all collide */
  GEMM   /* streams into spare arrays, with each operator as a dense matrix for cuBLAS: the baseline
          */
} cuda_method;

typedef struct {
  const char *name;
  cuda_method method;
} cuda_path;

enum { CUDA_MESH_LANES = 4 }; /* the nodes that a thread streams */

enum { CUDA_PATHS = 3 }; /* the last needs cuBLAS */
extern const cuda_path cuda_paths[CUDA_PATHS];

/* `wanted` is NULL to time the paths and take the fastest. */
icosa_status cuda_create_double(const step_plan *plan, const cuda_path *wanted, backend **self,
                                icosa_error *error);
icosa_status cuda_create_single(const step_plan *plan, const cuda_path *wanted, backend **self,
                                icosa_error *error);
icosa_status cuda_create_half(const step_plan *plan, const cuda_path *wanted, backend **self,
                              icosa_error *error);
/* The same on a mesh, where the first path is the fastest. */
icosa_status cuda_mesh_double(const step_plan *plan, const cuda_path *path, backend **self,
                              icosa_error *error);
icosa_status cuda_mesh_single(const step_plan *plan, const cuda_path *path, backend **self,
                              icosa_error *error);
icosa_status cuda_probe(icosa_error *error);
icosa_status cuda_bandwidth(double *bytes_per_second, icosa_error *error);
icosa_status cuda_arithmetic(icosa_precision precision, double *per_second, icosa_error *error);

icosa_status cuda_status(int result, const char *call, icosa_error *error);

#define CUDA_TRY(call) TRY(cuda_status(call, #call, error))

#ifdef __cplusplus
}

#include <mutex>

/* CUDA forbids waiting for the device while any of its streams is capturing a graph. Solvers of
 * all precisions hold this lock for either. */
extern std::mutex cuda_lock;
#endif
