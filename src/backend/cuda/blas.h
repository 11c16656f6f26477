/* cuBLAS, loaded when a GPU is first used. Linked, it would add 0.2 s to every start of the
 * program, and one that lacked it could not run on the CPU either. */
#ifndef BACKEND_CUDA_BLAS_H
#define BACKEND_CUDA_BLAS_H

#include "icosa/icosa.h"

#include <cublas_v2.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CUBLAS_FUNCTIONS(f)                                                                        \
  f(cublasCreate) f(cublasDestroy) f(cublasSetStream) f(cublasGetStatusString) f(cublasDgemv)      \
      f(cublasSgemmStridedBatched) f(cublasDgemmStridedBatched)
#define POINTER_TO(function) __typeof__(function) *(function);

typedef struct {
  CUBLAS_FUNCTIONS(POINTER_TO)
} cublas_functions;

/* Valid once cublas_load has succeeded. */
extern cublas_functions cublas;

/* Any thread may call it, any number of times. */
icosa_status cublas_load(icosa_error *error);
icosa_status cublas_outcome(int result, const char *call, icosa_error *error);

#define CUBLAS_TRY(call) TRY(cublas_outcome(cublas.call, #call, error))

#ifdef __cplusplus
}
#endif

#endif
