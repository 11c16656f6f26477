/* The type that the physics is written over: a scalar on the GPU, a vector of KERNELS_LANES on the
 * CPU. KERNELS_SINGLE selects the precision. Every header in this folder compiles as C and as CUDA.
 */
#ifndef KERNELS_VALUE_H
#define KERNELS_VALUE_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef KERNELS_SINGLE
typedef float real;
typedef int32_t real_bits;
#define REAL_FUNCTION(name) name##f
#else
typedef double real;
typedef int64_t real_bits;
#define REAL_FUNCTION(name) name
#endif

#ifdef __CUDACC__
#define INLINE static __device__ __forceinline__
#define UNROLL _Pragma("unroll")
#define ROLLED _Pragma("unroll 2")
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 20")
#define ROLLED
#endif

#ifdef KERNELS_LANES

enum { LANES = KERNELS_LANES };
typedef real value __attribute__((vector_size(LANES * sizeof(real))));
typedef real_bits lane_mask __attribute__((vector_size(sizeof(value))));

INLINE value splat(real x) { return x - (value){0}; }

/* a < b ? then : otherwise */
INLINE value if_less(value a, value b, value then, value otherwise) {
  const lane_mask less = (lane_mask)(a < b);
  return (value)((less & (lane_mask)then) | (~less & (lane_mask)otherwise));
}

INLINE value value_abs(value x) { return (value)((lane_mask)x & ~(lane_mask)splat((real)-0.0)); }

INLINE value value_sqrt(value x) {
  value root;
#pragma omp simd
  for (int lane = 0; lane < LANES; lane++)
    root[lane] = REAL_FUNCTION(sqrt)(x[lane]);
  return root;
}

INLINE value value_pow(value x, real exponent) {
  for (int lane = 0; lane < LANES; lane++)
    x[lane] = REAL_FUNCTION(pow)(x[lane], exponent);
  return x;
}

#else

typedef real value;
INLINE value splat(real x) { return x; }
INLINE value if_less(value a, value b, value then, value otherwise) {
  return a < b ? then : otherwise;
}
INLINE value value_abs(value x) { return REAL_FUNCTION(fabs)(x); }
INLINE value value_sqrt(value x) { return REAL_FUNCTION(sqrt)(x); }
INLINE value value_pow(value x, real exponent) {
  return REAL_FUNCTION(exp)(exponent * REAL_FUNCTION(log)(x));
}

#endif

INLINE value value_max(value a, value b) { return if_less(a, b, b, a); }
INLINE value value_min(value a, value b) { return if_less(a, b, a, b); }
INLINE value load(const real *address) { return *(const value *)address; }
INLINE void store(real *address, value x) { *(value *)address = x; }

#endif
