#include "mesh/mesh_file.h"

#include "base/text.h"
#include "mesh/formats.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_MEGABYTES = 2000 };

static icosa_status parse(const char *bytes, size_t size, mesh_file *file, icosa_error *error) {
  if (g_str_has_prefix(bytes, "$MeshFormat") && memchr(bytes, '\n', size))
    return gmsh_read(bytes, size, file, error);
  char *text;
  if (size >> 20 >= TEXT_MAX_MEGABYTES)
    return BAD_INPUT(error, "only a Gmsh mesh may be larger than %d MB", TEXT_MAX_MEGABYTES);
  TRY(text_decode(bytes, size, &file->memory, &text, error));
  if (strstr(text, "$MeshFormat")) return gmsh_read(text, strlen(text), file, error);
  if (strstr(text, "NDIME")) return su2_read(text, file, error);
  if (g_str_has_prefix(text, "$NOD"))
    return BAD_INPUT(error, "it has Gmsh's format 1; save it in format 2.2 or 4.1");
  return BAD_INPUT(error, "it is neither a Gmsh mesh nor an SU2 mesh%s",
                   strstr(text, "Point")
                       ? ". If it is a .geo script, mesh it first: gmsh -2 -order 2 FILE"
                       : "");
}

static icosa_status read_and_parse(const char *path, mesh_file *file, icosa_error *error) {
  struct stat about;
  if (stat(path, &about) != 0) return BAD_INPUT(error, "cannot open it: %s", strerror(errno));
  if (!S_ISREG(about.st_mode)) return BAD_INPUT(error, "it is not a file");
  if (about.st_size >> 20 >= MAX_MEGABYTES)
    return BAD_INPUT(error, "it is larger than the limit of %d MB", MAX_MEGABYTES);
  g_autofree char *bytes = NULL;
  g_autoptr(GError) failure = NULL;
  gsize size;
  if (!g_file_get_contents(path, &bytes, &size, &failure))
    return BAD_INPUT(error, "%s", failure->message);
  return parse(bytes, size, file, error);
}

/* Looks at the points of the cells alone, since a file may hold others too. */
static icosa_status check_points(const mesh_file *file, icosa_error *error) {
  const vector2 *points = (const vector2 *)(void *)file->points->data;
  const double *heights = (const double *)(void *)file->heights->data;
  rectangle extent = NO_RECTANGLE;
  double low = INFINITY, high = -INFINITY;
  FOR_EACH_IN (file->cells, file_cell, cell)
    for (const int *node = cell->node; node < cell->node + QUAD_NODES; node++) {
      if (*node == NO_NODE) continue;
      if (*node >= (int)file->points->len)
        return BAD_INPUT(error, "a cell has the point %d, and the file has only %u", *node,
                         file->points->len);
      const vector2 p = points[*node];
      if (!(fabs(p.x) + fabs(p.y) + fabs(heights[*node]) < 1e100))
        return BAD_INPUT(error, "a point lies at (%g, %g, %g)", p.x, p.y, heights[*node]);
      extent = joined(extent, (rectangle){p, p});
      low = fmin(low, heights[*node]), high = fmax(high, heights[*node]);
    }
  if (high - low <= 1e-6 * point_distance(extent.low, extent.high)) return ICOSA_OK;
  return BAD_INPUT(error, "its z runs from %g to %g, but a mesh must lie in a plane of constant z",
                   low, high);
}

icosa_status mesh_file_read(const icosa_mesh *given, mesh_file *file, icosa_error *error) {
#define LIST_OF(type) g_array_new(false, false, sizeof(type))
  *file = (mesh_file){LIST_OF(vector2),   LIST_OF(double),     LIST_OF(file_cell),
                      LIST_OF(file_line), LIST_OF(group_name), .periods = LIST_OF(vector2)};
#undef LIST_OF
  TRY(given->contents ? parse(given->contents, strlen(given->contents), file, error)
                      : read_and_parse(given->file, file, error));
  if (file->cells->len > 0) return check_points(file, error);
  return BAD_INPUT(error,
                   file->lines->len
                       ? "it holds lines alone. Once a model has physical groups, Gmsh saves only "
                         "those, so put the surfaces into a Physical Surface, and mesh with -2"
                       : "it holds no cells");
}

void mesh_file_free(mesh_file *file) {
  GArray *lists[] = {file->points, file->heights, file->cells,
                     file->lines,  file->names,   file->periods};
  for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
    g_array_unref(lists[i]);
  arena_free(&file->memory);
}
