/* A flow that arrays give, at any place within the grid. */
#pragma once

#include "grid/grid.h"
#include "icosa/solver.h"
#include "input/stored_mesh.h"
#include "lattice/axis.h"

typedef struct {
  grid_axis cells; /* if the positions are the nodes of cells; else it has none */
  double period;   /* 0 unless the values repeat */
  int distinct;    /* positions, without one that closes the period */
} sampled_axis;

typedef struct {
  icosa_arrays arrays; /* with all their positions */
  sampled_axis axes[3];
  /* If the flow is on a mesh, that takes the place of the positions and of the first two axes. */
  stored_mesh stored;
  quad_mesh mesh;
  double means[ICOSA_STATE_ARRAYS]; /* over the values; 0 for an array that is not there */
  bool pressure_is_gauge; /* it is not positive everywhere, so only its variation counts */
} sampled_flow;

/* Keeps pointers into `arrays`. Refuses values that are not physical, and a grid that they do not
 * cover. */
icosa_status sampled_create(const icosa_arrays *arrays, const stored_mesh *mesh,
                            const flow_grid *grid, arena *memory, sampled_flow *flow,
                            icosa_error *error);

/* By icosa_quantity; 0 for an array that is not there. */
void sampled_at(const sampled_flow *flow, const double position[3],
                double values[ICOSA_STATE_ARRAYS]);
