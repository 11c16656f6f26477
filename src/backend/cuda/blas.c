#include "backend/cuda/blas.h"

#include "base/error.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

/* Of what a macro stands for: most names of cuBLAS are macros for a version of the function. */
#define AS_WRITTEN(word) #word
#define TEXT_OF(word) AS_WRITTEN(word)
#define LIBRARY "libcublas.so." TEXT_OF(CUBLAS_VER_MAJOR)

cublas_functions cublas;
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

icosa_status cublas_load(icosa_error *error) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, load);
  return *complaint ? SYSTEM_FAILURE(error, "cannot load cuBLAS: %s", complaint) : ICOSA_OK;
}

icosa_status cublas_outcome(int result, const char *call, icosa_error *error) {
  if (result == CUBLAS_STATUS_SUCCESS) return ICOSA_OK;
  return SYSTEM_FAILURE(error, "cuBLAS: %s, in %.*s", cublas.cublasGetStatusString(result),
                        (int)strcspn(call, "("), call);
}
