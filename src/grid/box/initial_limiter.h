/* A polynomial through a jump within a cell swings below zero between and beyond its nodes, and the
 * first step would stream that into the next cell. So with the positivity limiter, each cell of the
 * initial state is scaled towards its mean, until its density and pressure nowhere fall below half
 * of their least at its nodes. Its mass, momentum and energy stay. */
#pragma once

#include "grid/box/evaluate.h"

/* `done` holds the moments of whole cells. */
void limit_initial_cells(const subdomain *sub, const evaluation *done);
