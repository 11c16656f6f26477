/* The mean and the dominant frequency of a signal. */
#pragma once

#include "base/memory.h"
#include "icosa/status.h"

typedef struct {
  double mean, rms; /* `rms` is the deviation from the mean */
  double frequency; /* 0 unless the signal swings at least twice */
} oscillation;

/* `time` increases, in steps of any length. The mean is over whole periods, if there are any. */
icosa_status find_oscillation(const double *time, const double *values, int count, arena *memory,
                              oscillation *found, icosa_error *error);
