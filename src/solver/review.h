/* Validates a problem, picks its scheme, collects its warnings, and makes its solver. */
#pragma once

#include "icosa/run.h"
#include "problem/choice.h"

/* What a restart must know before it creates its solver. */
typedef struct {
  scheme_choice choice;
  int order;
  const char *velocity_set; /* NULL unless it is built in */
  double unit_density;
  icosa_backend backend; /* ICOSA_AUTO before format 3, which has no path either */
  char path[32];
  bool has_statistics, favre;
  bool has_layers; /* the checkpoint records their cells, even if those are 0 */
  int layer_cells[3][2];
} stored_run;

typedef struct {
  const icosa_problem *problem;
  const icosa_output *output; /* NULL for a solver that writes nothing */
  const icosa_options *options;
  const stored_run *restarted; /* or NULL */
} solver_request;

/* The solver holds the review's warnings, and has not delivered them. All ranks agree on the
 * status. */
icosa_status review_and_create(const solver_request *request, icosa_review *review,
                               icosa_solver **solver, icosa_error *error);
