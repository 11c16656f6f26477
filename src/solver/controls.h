/* The two controls that act between steps: one holds the mass flux, the other gives a closed domain
 * back the mass that the scheme has lost. Each looks at the flow first and stops at one that has
 * diverged, and each may do only so much at a time, so that neither can cover a failure up. */
#pragma once

#include "solver/private.h"

enum { CONTROL_INTERVAL = 32 }; /* in steps */

/* The steps between two restorations of a closed domain's mass; 0 if it needs none. */
int mass_interval(const icosa_solver *solver);
icosa_status restore_mass(icosa_solver *solver, icosa_error *error);
icosa_status control_flux(icosa_solver *solver, icosa_error *error);
