/* The exact Riemann problem of an ideal gas, for the states that a jump will turn into. */
#pragma once

#include "problem/domain.h"

/* Gives the states on the lower and the upper side of the contact that a jump across `axis` leaves.
 * Where a vacuum forms, they hold a millionth of the lower pressure. */
void solve_riemann(const flow_domain *domain, const icosa_state sides[2], int axis,
                   icosa_state middle[2]);
