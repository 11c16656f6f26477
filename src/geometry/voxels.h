/* A solid that an array of voxels gives. Voxel (i, j, k) is the unit cube with that lower
 * corner. */
#pragma once

#include "base/memory.h"
#include "geometry/vector.h"
#include "icosa/problem.h"

#include <stdint.h>

typedef struct {
  int dimensions, counts[3];
  const uint8_t *is_solid; /* with x running fastest */
} voxel_array;

/* npy.c: reads a file of NumPy's, indexed [z, y, x] or [y, x]. A voxel is solid unless it is 0. */
icosa_status npy_read(const char *path, arena *memory, voxel_array *voxels, icosa_error *error);

typedef struct {
  int dimensions, counts[3];
  float *distances; /* at the voxels' centres */
  bounds extent;    /* of the solid voxels */
} voxel_solid;

icosa_status voxel_solid_create(const voxel_array *voxels, arena *memory, voxel_solid *solid,
                                icosa_error *error);

/* Negative inside. It is 0 on the faces of flat parts, and rounds the steps and edges off. */
double voxel_distance(const voxel_solid *solid, vector p);
