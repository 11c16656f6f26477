/* Puts the bodies on this rank's nodes. */
#pragma once

#include "solver/solver.h"

/* Sends the fields to the back end, and fills solver->bodies. Every rank makes the call. */
icosa_status immerse_bodies(icosa_solver *solver, icosa_error *error);

/* The body nearest to one of this rank's nodes that a body pulls. */
int body_of_node(const icosa_solver *solver, const int node[3]);

/* The position of one of this rank's nodes, and the volume that it stands for. */
vector place_of_node(const icosa_solver *solver, const int node[3], double *volume);
