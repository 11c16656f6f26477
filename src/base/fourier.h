/* Discrete Fourier transforms of a 3-D array, by KissFFT. */
#pragma once

#include "icosa/status.h"

#include <kiss_fft.h>
#include <stdbool.h>

/* In place and without a factor, with x running fastest. The threads do not change the result. */
icosa_status fourier_transform(kiss_fft_cpx *values, const int counts[3], bool inverse, int threads,
                               icosa_error *error);

/* The periods over the axis of the mode at `index`: 0, 1, ... and then ..., -2, -1. */
static inline int periods_of(int index, int count) {
  return 2 * index <= count ? index : index - count;
}
