/* The boundaries of a fitted mesh: the sides of its box, and a wall for each body. */
#pragma once

#include "geometry/solid.h"

/* Refuses a body that a wall at rest cannot stand for. */
icosa_status require_fixed_shape(const icosa_problem *problem, const icosa_body *body,
                                 icosa_error *error);

/* Takes the axes x and y, their sides and the bodies out of the problem, and gives its mesh their
 * boundaries. */
icosa_status move_to_mesh(icosa_problem *problem, const solid_shape *solids, arena *memory,
                          icosa_error *error);
