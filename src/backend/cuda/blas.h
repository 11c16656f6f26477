/* The batched matrix product of cuBLAS, which only the path gemm uses. The library is loaded when
 * that path is first asked for. Linking it would add 0.1 s and 200 MB to every start of the
 * program, and a machine without it could run nothing. */
#pragma once

#include "icosa/icosa.h"

#include <cuda_runtime_api.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct cublasContext *blas_handle;

/* Column-major matrices, `stride` values apart. */
typedef struct {
  const void *values;
  int pitch, stride;
} blas_matrices;

/* c = a b for each of `count` sets of matrices, where c is m by n and b is k by n. */
typedef struct {
  bool transposes_a;
  int m, n, k, count;
  blas_matrices a, b, c;
} blas_product;

/* c += a b for each of `count` sets of matrices that lie anywhere. The lists are on the device. */
typedef struct {
  int m, n, k, count;
  const void *const *a, *const *b;
  void *const *c;
  int pitch, b_pitch; /* the first is that of a and of c */
} blas_batch;

/* Any thread may call it, any number of times. It fails in a build without cuBLAS. */
icosa_status blas_load(icosa_error *error);

/* Leaves a handle alone that is already open. */
icosa_status blas_open(blas_handle *handle, cudaStream_t stream, icosa_error *error);
void blas_close(blas_handle handle);
icosa_status blas_multiply(blas_handle handle, icosa_precision precision, const blas_product *p,
                           icosa_error *error);
icosa_status blas_add_products(blas_handle handle, icosa_precision precision, const blas_batch *p,
                               icosa_error *error);

#ifdef __cplusplus
}
#endif
