/* The fastest growth of a Bloch wave: the step's eigenvalue of the greatest modulus. A cell has up
 * to a hundred thousand unknowns, so this runs noise through the step until its damped parts are
 * gone, and finds the eigenvalues of what is left by Arnoldi's method. */
#pragma once

#include "problem/bloch.h"

/* Logarithms of the growth in a step. */
typedef struct {
  double found;     /* of an eigenvalue that has converged beyond the unit circle; else 0 */
  double suspected; /* of the greatest one, less its uncertainty */
} wave_growth;

/* Takes about `steps` steps. The more, the slower a growth it can tell from none. */
icosa_status measure_growth(const bloch_step *step, int steps, arena *memory, wave_growth *growth,
                            icosa_error *error);
