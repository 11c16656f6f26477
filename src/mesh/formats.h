/* The readers of the mesh formats. The bytes that they get end with a zero. */
#pragma once

#include "base/error.h"
#include "mesh/mesh_file.h"

icosa_status gmsh_read(const char *bytes, size_t size, mesh_file *file, icosa_error *error);
icosa_status su2_read(char *text, mesh_file *file, icosa_error *error);

static inline icosa_status refuse_volume_mesh(icosa_error *error) {
  return BAD_INPUT(error, "it is a 3-D mesh, and icosa takes no hexahedra, tetrahedra or prisms. "
                          "Give a 2-D mesh, and extrude it with grid.z");
}

static inline icosa_status add_file_cell(mesh_file *file, const file_cell *cell,
                                         icosa_error *error) {
  if (file->cells->len >= ICOSA_MAX_MESH_CELLS)
    return BAD_INPUT(error, "it has more than the limit of %d cells", ICOSA_MAX_MESH_CELLS);
  g_array_append_val(file->cells, *cell);
  return ICOSA_OK;
}

static inline void add_file_point(mesh_file *file, vector2 p, double z) {
  g_array_append_val(file->points, p);
  g_array_append_val(file->heights, z);
}

/* Takes the name without the blanks and quotes around it. */
static inline icosa_status add_group_name(mesh_file *file, int number, const char *text,
                                          size_t length, icosa_error *error) {
  g_autofree char *valid = g_utf8_make_valid(text, (gssize)length);
  const group_name named = {
      number, arena_copy_text(&file->memory, g_strstrip(g_strdelimit(valid, "\"", ' ')))};
  if (!named.name) return OUT_OF_MEMORY(error);
  g_array_append_val(file->names, named);
  return ICOSA_OK;
}
