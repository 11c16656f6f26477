#include "backend/cuda/blas.h"

#include "base/error.h"

#include <cublas_v2.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

/* Gives the text that a macro expands to. Most names in cuBLAS are macros for a version of the
 * function. */
#define AS_WRITTEN(word) #word
#define TEXT_OF(word) AS_WRITTEN(word)
#define LIBRARY "libcublas.so." TEXT_OF(CUBLAS_VER_MAJOR)

#define CUBLAS_FUNCTIONS(f)                                                                        \
  f(cublasCreate) f(cublasDestroy) f(cublasSetStream) f(cublasGetStatusString)                     \
      f(cublasSgemmStridedBatched) f(cublasDgemmStridedBatched) f(cublasSgemmBatched)              \
          f(cublasDgemmBatched)
#define POINTER_TO(function) __typeof__(function) *(function);

static struct { CUBLAS_FUNCTIONS(POINTER_TO) } cublas;
static char complaint[256];

static void *find(void *library, const char *name) {
  void *function = dlsym(library, name);
  if (!function) snprintf(complaint, sizeof complaint, LIBRARY " lacks %s", name);
  return function;
}

static void load(void) {
  void *library = dlopen(LIBRARY, RTLD_NOW);
  if (!library) library = dlopen(ICOSA_CUBLAS_FOLDER "/" LIBRARY, RTLD_NOW);
  if (!library) {
    snprintf(complaint, sizeof complaint, "%s", dlerror());
    return;
  }
#define FIND(function) cublas.function = find(library, TEXT_OF(function));
  CUBLAS_FUNCTIONS(FIND)
}

icosa_status blas_load(icosa_error *error) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, load);
  return *complaint ? SYSTEM_FAILURE(error, "cannot load cuBLAS: %s", complaint) : ICOSA_OK;
}

static icosa_status cublas_status(int result, const char *call, icosa_error *error) {
  if (result == CUBLAS_STATUS_SUCCESS) return ICOSA_OK;
  return SYSTEM_FAILURE(error, "cuBLAS: %s, in %.*s", cublas.cublasGetStatusString(result),
                        (int)strcspn(call, "("), call);
}

#define CUBLAS_TRY(call) TRY(cublas_status(cublas.call, #call, error))

icosa_status blas_open(blas_handle *handle, cudaStream_t stream, icosa_error *error) {
  if (*handle) return ICOSA_OK;
  TRY(blas_load(error));
  CUBLAS_TRY(cublasCreate(handle));
  CUBLAS_TRY(cublasSetStream(*handle, stream));
  return ICOSA_OK;
}

void blas_close(blas_handle handle) {
  if (handle) cublas.cublasDestroy(handle);
}

icosa_status blas_multiply(blas_handle handle, icosa_precision precision, const blas_product *p,
                           icosa_error *error) {
#define ARGUMENTS(type)                                                                            \
  handle, p->transposes_a ? CUBLAS_OP_T : CUBLAS_OP_N, CUBLAS_OP_N, p->m, p->n, p->k, &(type){1},  \
      p->a.values, p->a.pitch, p->a.stride, p->b.values, p->b.pitch, p->b.stride, &(type){0},      \
      (void *)p->c.values, p->c.pitch, p->c.stride, p->count
  if (precision == ICOSA_SINGLE)
    CUBLAS_TRY(cublasSgemmStridedBatched(ARGUMENTS(float)));
  else
    CUBLAS_TRY(cublasDgemmStridedBatched(ARGUMENTS(double)));
#undef ARGUMENTS
  return ICOSA_OK;
}

icosa_status blas_add_products(blas_handle handle, icosa_precision precision, const blas_batch *p,
                               icosa_error *error) {
#define ARGUMENTS(type)                                                                            \
  handle, CUBLAS_OP_N, CUBLAS_OP_N, p->m, p->n, p->k, &(type){1}, (const void *)p->a, p->pitch,    \
      (const void *)p->b, p->b_pitch, &(type){1}, (const void *)p->c, p->pitch, p->count
  if (precision == ICOSA_SINGLE)
    CUBLAS_TRY(cublasSgemmBatched(ARGUMENTS(float)));
  else
    CUBLAS_TRY(cublasDgemmBatched(ARGUMENTS(double)));
#undef ARGUMENTS
  return ICOSA_OK;
}
