/* Watches a flow for what makes it wrong without making it diverge. */
#pragma once

#include "icosa/solver.h"

/* What the warnings remember of the flow so far. */
typedef struct {
  double first_mass, first_energy, first_contrast, max_mach;
  double least_noise, calm_variation; /* the second is the greatest while the noise was small */
  double worst_noise, worst_share, worst_time, worst_growth;
} flow_history;

/* Adds to the solver's warnings, and keeps their figures current. */
void watch_flow(icosa_solver *solver, const icosa_diagnostics *now);
