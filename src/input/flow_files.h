/* Reads a flow from a file, whole and in double precision. The contents tell the formats apart. */
#pragma once

#include "base/memory.h"
#include "icosa/solver.h"
#include "input/stored_mesh.h"

/* For a run's folder or its fields.pvd, it reads the last fields. `mesh` starts as zeros, and stays
 * so for a flow on a box. */
icosa_status flow_file_read(const char *path, bool is_xyz, arena *memory, icosa_arrays *arrays,
                            stored_mesh *mesh, icosa_error *error);

/* A .pvd, .pvtr, .vtr or .vtu file that icosa has written. */
icosa_status vtk_flow_read(const char *path, arena *memory, icosa_arrays *arrays, stored_mesh *mesh,
                           icosa_error *error);

/* These two take HDF5's handle of a file. */
icosa_status hdf5_arrays_read(int64_t file, bool is_xyz, arena *memory, icosa_arrays *arrays,
                              icosa_error *error);
icosa_status checkpoint_flow_read(int64_t file, arena *memory, icosa_arrays *arrays,
                                  stored_mesh *mesh, icosa_error *error);
