/* The two controls that act between steps. One holds the mass flux, and the other gives a closed
 * domain back the mass that the scheme has lost. Each checks the flow first and stops if it has
 * diverged. Each may change only so much at a time, so that neither can hide a failure. */
#pragma once

#include "solver/private.h"

enum { CONTROL_INTERVAL = 32 }; /* in steps */

/* The steps between two restorations of a closed domain's mass; 0 if it needs none. */
int mass_interval(const icosa_solver *solver);
icosa_status restore_mass(icosa_solver *solver, icosa_error *error);
icosa_status control_flux(icosa_solver *solver, icosa_error *error);
