/* Quantities over the whole grid, on its nodes or at equal spacing. */
#pragma once

#include "solver/solver.h"

/* A periodic axis goes on past its last node. */
double sampled_position(const flow_domain *domain, int axis, icosa_sampling sampling, int index);

typedef struct field_request {
  icosa_sampling sampling;
  int extent[3]; /* the nodes along each axis; equally spaced, a periodic one may have one more */
  int count;
  const icosa_quantity *quantities;
  /* Gets `points` values of each quantity in turn, from the point numbered `first` on. */
  void (*take)(const struct field_request *request, int64_t first, int64_t points,
               const double *values);
  void *context;
} field_request;

/* Hands every rank the whole grid, a few rows at a time. */
icosa_status read_whole_fields(icosa_solver *solver, const field_request *request,
                               icosa_error *error);
