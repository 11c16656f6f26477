/* Stands in for blas.c in a build without cuBLAS, which has no path gemm. */
#include "backend/cuda/blas.h"

#include "base/error.h"

icosa_status blas_load(icosa_error *error) {
  return SYSTEM_FAILURE(error, "this icosa was built without cuBLAS");
}

icosa_status blas_open(blas_handle *handle, cudaStream_t stream, icosa_error *error) {
  (void)handle, (void)stream;
  return blas_load(error);
}

void blas_close(blas_handle handle) { (void)handle; }

icosa_status blas_multiply(blas_handle handle, icosa_precision precision, const blas_product *p,
                           icosa_error *error) {
  (void)handle, (void)precision, (void)p;
  return blas_load(error);
}

icosa_status blas_add_products(blas_handle handle, icosa_precision precision, const blas_batch *p,
                               icosa_error *error) {
  (void)handle, (void)precision, (void)p;
  return blas_load(error);
}
