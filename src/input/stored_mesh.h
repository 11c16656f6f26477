/* A mesh as the files of a run store it. The flow that goes with it stands on its nodes, with the
 * counts that a solver on that mesh has. */
#pragma once

#include "base/memory.h"
#include "icosa/problem.h"
#include "mesh/quad.h"

typedef struct {
  int cells, order; /* no cells if the flow is not on a mesh */
  const quad *quads;
  int z_cells; /* 0 in 2-D */
  const double *edges_z;
} stored_mesh;

/* Reads the mesh in an HDF5 file, and gives `arrays` its counts. They must be the last three of the
 * array `example`. */
icosa_status hdf5_mesh_read(int64_t file, const char *example, arena *memory, icosa_arrays *arrays,
                            stored_mesh *mesh, icosa_error *error);

/* Reads a run's copy of an initial flow that was on a mesh. */
icosa_status hdf5_mesh_flow_read(int64_t file, arena *memory, icosa_arrays *arrays,
                                 stored_mesh *mesh, icosa_error *error);

/* Finds the mesh from the `points` of Lagrange cells, which have `across` equally spaced ones along
 * each direction. It moves the values from those to the nodes. */
icosa_status mesh_of_lagrange_cells(const double (*points)[3], int across, arena *memory,
                                    icosa_arrays *arrays, stored_mesh *mesh, icosa_error *error);
