/* spectrum.csv: the energy of the velocity in a periodic box, by shells of wavenumber. */
#pragma once

#include "output/folder.h"
#include "solver/solver.h"

file_path spectrum_path(const folder *out);

/* Every rank makes the call. Rank 0 holds the whole velocity meanwhile, in 24 bytes a node. */
icosa_status spectrum_append(const folder *out, icosa_solver *solver, icosa_error *error);
