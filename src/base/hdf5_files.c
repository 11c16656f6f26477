#include "base/hdf5_files.h"

#include <stdio.h>
#include <string.h>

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
  if (H5Sget_simple_extent_ndims(space) <= HDF5_MAX_RANK)
    shape.rank = H5Sget_simple_extent_dims(space, shape.extent, NULL);
  for (int i = 0; i < shape.rank; i++)
    shape.count *= (double)shape.extent[i];
  H5Sclose(space);
  H5Dclose(array);
  return shape;
}

/* Reads an attribute that has one entry for each of the array's axes. */
static bool read_by_axis(hid_t array, const char *name, hid_t type, void *entries, hid_t *space) {
  const hid_t attribute = H5Aopen(array, name, H5P_DEFAULT);
  if (attribute < 0) return false;
  *space = H5Aget_space(attribute);
  const bool worked = H5Sget_simple_extent_npoints(*space) <= HDF5_MAX_RANK &&
                      H5Aread(attribute, type, entries) >= 0;
  H5Aclose(attribute);
  if (!worked) H5Sclose(*space);
  return worked;
}

hdf5_name hdf5_axis_name(hid_t file, const char *array, int dimension) {
  const hid_t opened = H5Dopen2(file, array, H5P_DEFAULT),
              references = H5Tvlen_create(H5T_STD_REF_OBJ), texts = H5Tcopy(H5T_C_S1);
  H5Tset_size(texts, H5T_VARIABLE);
  hvl_t scales[HDF5_MAX_RANK] = {0};
  char *labels[HDF5_MAX_RANK] = {0}, path[1024] = "";
  hid_t space;
  if (read_by_axis(opened, "DIMENSION_LIST", references, scales, &space)) {
    if (scales[dimension].len > 0)
      H5Rget_name(file, H5R_OBJECT, scales[dimension].p, path, sizeof path);
    H5Dvlen_reclaim(references, space, H5P_DEFAULT, scales);
    H5Sclose(space);
  }
  if (!*path && read_by_axis(opened, "DIMENSION_LABELS", texts, labels, &space)) {
    if (labels[dimension]) snprintf(path, sizeof path, "%s", labels[dimension]);
    H5Dvlen_reclaim(texts, space, H5P_DEFAULT, labels);
    H5Sclose(space);
  }
  H5Tclose(texts);
  H5Tclose(references);
  H5Dclose(opened);
  hdf5_name name;
  snprintf(name.text, sizeof name.text, "%.127s",
           strrchr(path, '/') ? strrchr(path, '/') + 1 : path);
  return name;
}

typedef struct {
  bool (*visit)(const char *path, void *context);
  void *context;
} array_visitor;

static herr_t visit_link(hid_t file, const char *path, const H5L_info_t *link, void *context) {
  const array_visitor *visitor = context;
  return link->type == H5L_TYPE_HARD && hdf5_shape_of(file, path).rank >= 0 &&
         !visitor->visit(path, visitor->context);
}

void hdf5_visit(hid_t file, bool (*visit)(const char *path, void *context), void *context) {
  H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, visit_link, &(array_visitor){visit, context});
}

bool hdf5_read(hid_t file, const char *name, int layer, double *values) {
  hdf5_shape part = hdf5_shape_of(file, name);
  if (part.rank < (layer >= 0)) return false;
  const hid_t array = H5Dopen2(file, name, H5P_DEFAULT), in_file = H5Dget_space(array);
  if (layer >= 0) {
    part.extent[0] = 1;
    H5Sselect_hyperslab(in_file, H5S_SELECT_SET, (hsize_t[HDF5_MAX_RANK]){(hsize_t)layer}, NULL,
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
