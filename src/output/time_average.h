/* The mean of a signal, how well that is known, and the signal's dominant frequency. */
#pragma once

#include "base/memory.h"
#include "icosa/run.h"

/* Fills in all of `found` but its name and `is_main`, from the second half of the signal. `time`
 * increases, in steps of any length. A change that is small beside `scale` is no drift. */
icosa_status average_in_time(const double *time, const double *values, int count, double scale,
                             arena *memory, icosa_result *found, icosa_error *error);
