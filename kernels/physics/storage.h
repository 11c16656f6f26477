/* How the populations lie in a GPU's memory. With KERNELS_HALF they are stored in 16 bits.
 *
 * The kernels and the host count in `real`s whatever the storage. So a pointer to 16-bit
 * populations holds twice their address, and stored_at halves it. Such a pointer faults if it is
 * used as it is. */
#pragma once

#include "value.h"

#ifdef KERNELS_HALF
#include <cuda_fp16.h>

typedef __half stored_real;

/* The stored numbers are this many times the populations. That keeps all 11 bits from 2e-7 to 250.
 */
#define STORED_SCALE 256.0F

/* Counts from `block`, which holds stored values. */
static inline real *counted_in_reals(stored_real *block) { return (real *)(2 * (uintptr_t)block); }

INLINE stored_real *stored_at(const real *counted) {
  return (stored_real *)((uintptr_t)counted >> 1);
}

INLINE real widen(stored_real x) { return (real)x * (1 / STORED_SCALE); }

/* Rounds up or down at random, without bias, by the highest 13 bits of `random`. Rounding to the
 * nearest would lose a small force altogether. An overflow becomes NaN, and is seen as a
 * divergence. */
INLINE stored_real narrow(real x, unsigned random) {
  const real scaled = x * STORED_SCALE;
  return __float2half_rz(
      fabsf(scaled) < 65504 ? __uint_as_float(__float_as_uint(scaled) + (random >> 19)) : NAN);
}

/* MurmurHash3's finaliser, by Austin Appleby. */
INLINE unsigned scramble(unsigned x) {
  x = (x ^ x >> 16) * 0x85ebca6bU;
  x = (x ^ x >> 13) * 0xc2b2ae35U;
  return x ^ x >> 16;
}

#else

typedef real stored_real;

#ifdef __CUDACC__
#define STORED_SCALE 1
static inline real *counted_in_reals(stored_real *block) { return block; }
INLINE stored_real *stored_at(const real *counted) { return (stored_real *)counted; }
INLINE real widen(stored_real x) { return x; }
INLINE stored_real narrow(real x, unsigned) { return x; }
INLINE unsigned scramble(unsigned) { return 0; }
#endif

#endif

enum { STORES_HALF = sizeof(stored_real) < sizeof(real) };
