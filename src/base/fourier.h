/* Discrete Fourier transforms of a 3-D array. The libraries for this either are under the GPL or
 * are not on conda-forge, from which icosa must build. */
#pragma once

#include "icosa/status.h"

#include <stdbool.h>

typedef struct {
  float r, i;
} fourier_value;

/* In place and without a factor, with x running fastest. The threads do not change the result. */
icosa_status fourier_transform(fourier_value *values, const int counts[3], bool inverse,
                               int threads, icosa_error *error);

/* The least count from this one on that has no prime factor above 5. */
int fourier_fast_count(int count);

/* The periods over the axis of the mode at `index`: 0, 1, ... and then ..., -2, -1. */
static inline int periods_of(int index, int count) {
  return 2 * index <= count ? index : index - count;
}
