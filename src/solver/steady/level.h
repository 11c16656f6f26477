/* One grid of the search for a steady flow. The search sees a flow as the fields of time_mean.h
 * over this rank's nodes, one field after another. Every rank makes each call. */
#pragma once

#include "solver/private.h"

enum { SAMPLES_A_SPAN = 16 };

typedef struct {
  icosa_solver *solver;
  kept_array array;
  int64_t nodes, values; /* of one field, and of all */
  int gap;               /* the steps between two samples of a span */
  void *passing;         /* one field in the solver's precision */
} grid_level;

/* A span lasts about this long, in the case's units. */
icosa_status level_create(icosa_solver *solver, double span, arena *memory, grid_level *level,
                          icosa_error *error);

/* Adds the sample of this number to the mean over a span. The mean damps sound, which would
 * otherwise outlast the rest of the error. */
icosa_status level_sample(const grid_level *level, int sample, icosa_error *error);

icosa_status level_read_mean(const grid_level *level, double *flow, icosa_error *error);

/* This overwrites the mean. */
icosa_status level_read_state(const grid_level *level, double *flow, icosa_error *error);

/* Gives the solver this state. Its departure from equilibrium stays. */
icosa_status level_write_state(const grid_level *level, const double *flow, icosa_error *error);

/* The largest difference of two velocities within the box. Without `other`, the largest speed. It
 * is infinite if a value is not finite. */
icosa_status level_distance(const grid_level *level, const double *flow, const double *other,
                            double *distance, icosa_error *error);

/* False for a node of an absorbing layer. */
bool level_position(const grid_level *level, int64_t node, vector *position);
