/* What the host and the GPU share to sample the flow: at a node, or anywhere within a cell. */
#pragma once

#include "fields.h"
#include "icosa/solver.h"

/* The moments at a point, and their derivatives along each axis per length of the case. */
typedef struct {
  double moment[MAX_MOMENTS], slope[3][MAX_MOMENTS];
} local_flow;

/* The case's values of the lattice's units, and what else a quantity depends on. */
typedef struct {
  double density, speed, temperature, time, gamma;
  int dimensions;
} quantity_units;

#define NEEDS_GRADIENTS(quantity) ((quantity) >= ICOSA_VORTICITY_X && (quantity) <= ICOSA_SCHLIEREN)
