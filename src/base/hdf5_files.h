/* Opens HDF5 files. Until hdf5_close, HDF5 prints no errors in this thread. After that the calling
 * program's own setting is restored. */
#pragma once

#include <hdf5.h>
#include <stdbool.h>

/* Negative on failure. */
hid_t hdf5_create(const char *path);
hid_t hdf5_open(const char *path);

/* Call it even if the file did not open. False if it could not be written. */
bool hdf5_close(hid_t file);

enum { HDF5_MAX_RANK = 5 };

typedef struct {
  int rank; /* -1 if there is no such array of numbers */
  hsize_t extent[HDF5_MAX_RANK];
  double count;
} hdf5_shape;

hdf5_shape hdf5_shape_of(hid_t file, const char *name);

/* The name of the dimension scale that an array has on one of its axes, or else that axis's label,
 * without any group; "" if it has neither. */
typedef struct {
  char text[128];
} hdf5_name;

hdf5_name hdf5_axis_name(hid_t file, const char *array, int dimension);

/* Calls `visit` with the path of each array in the file and its groups, until that returns false.
 */
void hdf5_visit(hid_t file, bool (*visit)(const char *path, void *context), void *context);

/* Reads a whole array, or with `layer` >= 0 that layer along its first axis. */
bool hdf5_read(hid_t file, const char *name, int layer, double *values);
