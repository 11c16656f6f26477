/* The type that the physics is written over: a scalar on the GPU, a vector of KERNELS_LANES on the
 * CPU. KERNELS_SINGLE selects the precision. Every header in this folder compiles as C and as CUDA.
 */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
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
#define NEVER_UNROLL _Pragma("unroll 1")
#elif defined(                                                                                     \
    __SANITIZE_ADDRESS__) /* checks in every copy of the physics would take too long to compile */
#define INLINE static inline
#define UNROLL
#define ROLLED
#define NEVER_UNROLL
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 20")
#define ROLLED
#define NEVER_UNROLL _Pragma("GCC unroll 1")
#endif

#ifdef KERNELS_LANES

enum { LANES = KERNELS_LANES };
enum { SPLITS_LONG_SUMS = 1 }; /* sum in two halves, or each term would wait for the last */
typedef real value __attribute__((vector_size(LANES * sizeof(real))));
typedef real_bits lane_mask __attribute__((vector_size(sizeof(value))));

INLINE value splat(real x) { return x - (value){0}; }

/* a < b ? then : otherwise */
INLINE value if_less(value a, value b, value then, value otherwise) {
  const lane_mask less = (lane_mask)(a < b);
  return (value)((less & (lane_mask)then) | (~less & (lane_mask)otherwise));
}

INLINE bool any_less(value a, value b) {
  bool found = false;
  for (int lane = 0; lane < LANES; lane++)
    found |= a[lane] < b[lane];
  return found;
}

/* x, or NaN where `test` is not above `least`. */
INLINE value spoilt_unless_above(value test, real least, value x) {
  return (value)((lane_mask)x | (lane_mask)(test <= splat(least)));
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

INLINE value value_exp(value x) {
  for (int lane = 0; lane < LANES; lane++)
    x[lane] = REAL_FUNCTION(exp)(x[lane]);
  return x;
}

#else

enum { SPLITS_LONG_SUMS = 0 }; /* other warps fill the wait */
typedef real value;
INLINE value splat(real x) { return x; }
INLINE value if_less(value a, value b, value then, value otherwise) {
  return a < b ? then : otherwise;
}
INLINE bool any_less(value a, value b) { return a < b; }
INLINE value spoilt_unless_above(value test, real least, value x) { return test > least ? x : NAN; }
INLINE value value_abs(value x) { return REAL_FUNCTION(fabs)(x); }
INLINE value value_exp(value x) { return REAL_FUNCTION(exp)(x); }
INLINE value value_sqrt(value x) { return REAL_FUNCTION(sqrt)(x); }
INLINE value value_pow(value x, real exponent) {
  return REAL_FUNCTION(exp)(exponent * REAL_FUNCTION(log)(x));
}

#endif

INLINE value value_max(value a, value b) { return if_less(a, b, b, a); }
INLINE value value_min(value a, value b) { return if_less(a, b, a, b); }
INLINE value value_clamp(value x, real low, real high) {
  return value_min(value_max(x, splat(low)), splat(high));
}
INLINE value load(const real *address) { return *(const value *)address; }
INLINE void store(real *address, value x) { *(value *)address = x; }
