/* The collision of the kernels, linearised about the equilibrium of a state. */
#pragma once

#include "plan/plan.h"

/* The matrix keep I + left^T right, which acts on the populations divided by the roots of their
 * weights. Both factors have `rank` rows of `size`. */
typedef struct {
  int size, rank;
  double keep, *left, *right;
} collision_jacobian;

/* `moments` is a state in lattice units. Forces and sponges are left out. */
icosa_status linearise_collision(const step_plan *plan, const double moments[STATE_MOMENTS],
                                 arena *memory, collision_jacobian *jacobian, icosa_error *error);
