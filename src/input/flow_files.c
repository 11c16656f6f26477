#include "input/flow_files.h"

#include "base/error.h"
#include "base/hdf5_files.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static icosa_status read_hdf5(const char *path, bool is_xyz, arena *memory, icosa_arrays *arrays,
                              stored_mesh *mesh, icosa_error *error) {
  const hid_t file = hdf5_open(path);
  const icosa_status status =
      file < 0 ? BAD_INPUT(error, "it is damaged, or neither icosa's fields nor an HDF5 file")
      : H5Lexists(file, "populations", H5P_DEFAULT) > 0
          ? checkpoint_flow_read(file, memory, arrays, mesh, error)
      : H5Lexists(file, "mesh_cells", H5P_DEFAULT) > 0
          ? hdf5_mesh_flow_read(file, memory, arrays, mesh, error)
          : hdf5_arrays_read(file, is_xyz, memory, arrays, error);
  hdf5_close(file);
  return status;
}

icosa_status flow_file_read(const char *path, bool is_xyz, arena *memory, icosa_arrays *arrays,
                            stored_mesh *mesh, icosa_error *error) {
  struct stat about;
  if (stat(path, &about) == 0 && S_ISDIR(about.st_mode)) {
    char list[PATH_MAX];
    snprintf(list, sizeof list, "%s/fields.pvd", path);
    return vtk_flow_read(list, memory, arrays, mesh, error);
  }
  FILE *file = fopen(path, "rb");
  if (!file) return BAD_INPUT(error, "cannot read it: %s", strerror(errno));
  const bool is_xml = fgetc(file) == '<';
  fclose(file);
  return is_xml ? vtk_flow_read(path, memory, arrays, mesh, error)
                : read_hdf5(path, is_xyz, memory, arrays, mesh, error);
}
