#include "base/hdf5_files.h"

static _Thread_local struct {
  bool silenced;
  H5E_auto2_t printer;
  void *context;
} hosts;

static void silence_errors(void) {
  unsigned replaceable = 0;
  if (hosts.silenced || H5Eauto_is_v2(H5E_DEFAULT, &replaceable) < 0 || !replaceable) return;
  hosts.silenced = H5Eget_auto2(H5E_DEFAULT, &hosts.printer, &hosts.context) >= 0 &&
                   H5Eset_auto2(H5E_DEFAULT, NULL, NULL) >= 0;
}

static void restore_errors(void) {
  if (hosts.silenced) H5Eset_auto2(H5E_DEFAULT, hosts.printer, hosts.context);
  hosts.silenced = false;
}

static hid_t access_properties(void) {
  silence_errors();
  const hid_t properties = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_file_locking(properties, false, true);
  return properties;
}

hid_t hdf5_create(const char *path) {
  const hid_t properties = access_properties();
  /* This version of the format checksums HDF5's own records too. */
  H5Pset_libver_bounds(properties, H5F_LIBVER_V110, H5F_LIBVER_V110);
  const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, properties);
  H5Pclose(properties);
  return file;
}

hid_t hdf5_open(const char *path) {
  const hid_t properties = access_properties(), file = H5Fopen(path, H5F_ACC_RDONLY, properties);
  H5Pclose(properties);
  return file;
}

bool hdf5_close(hid_t file) {
  const bool closed = file < 0 || H5Fclose(file) >= 0;
  restore_errors();
  return closed;
}

hdf5_shape hdf5_shape_of(hid_t file, const char *name) {
  hdf5_shape shape = {.rank = -1, .count = 1};
  const hid_t array = H5Dopen2(file, name, H5P_DEFAULT);
  if (array < 0) return shape;
  const hid_t space = H5Dget_space(array);
  if (H5Sget_simple_extent_ndims(space) <= HDF5_MOST_RANK)
    shape.rank = H5Sget_simple_extent_dims(space, shape.extent, NULL);
  for (int i = 0; i < shape.rank; i++)
    shape.count *= (double)shape.extent[i];
  H5Sclose(space);
  H5Dclose(array);
  return shape;
}

bool hdf5_read(hid_t file, const char *name, int layer, double *values) {
  hdf5_shape part = hdf5_shape_of(file, name);
  if (part.rank < (layer >= 0)) return false;
  const hid_t array = H5Dopen2(file, name, H5P_DEFAULT), in_file = H5Dget_space(array);
  if (layer >= 0) {
    part.extent[0] = 1;
    H5Sselect_hyperslab(in_file, H5S_SELECT_SET, (hsize_t[HDF5_MOST_RANK]){(hsize_t)layer}, NULL,
                        part.extent, NULL);
  }
  const hid_t in_memory = H5Screate_simple(part.rank, part.extent, NULL);
  const bool worked =
      H5Dread(array, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values) >= 0;
  H5Sclose(in_memory);
  H5Sclose(in_file);
  H5Dclose(array);
  return worked;
}
