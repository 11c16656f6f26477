/* Reads the fields that icosa writes: a head in XML, with raw values appended to it. */
#include "base/error.h"
#include "input/flow_files.h"

#include <errno.h>
#include <glib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char FOREIGN[] =
    "it is damaged, or icosa did not write it; give other programs' fields as arrays in HDF5";

enum { DENSITY = 3, VELOCITY, PRESSURE, POINTS, ARRAYS }; /* after the three coordinates */
static const char *const NAMES[ARRAYS] = {"x",        "y",        "z",     "density",
                                          "velocity", "pressure", "points"};

typedef struct {
  FILE *file;
  bool is_collection, has_whole, has_piece;
  int whole[3][2], piece[3][2]; /* the first and the last node along each axis */
  GPtrArray *parts;             /* the files that it lists */
  size_t value_size[ARRAYS];    /* 0 for an array that is not there */
  uint64_t offset[ARRAYS];
  off_t values_from;
  int across; /* the points along a Lagrange cell; 0 on a box */
} vtk_file;

static bool read_extent(const char *text, int extent[3][2]) {
  for (int i = 0; i < 6 && text; i++) {
    char *end;
    const long node = strtol(text, &end, 10);
    extent[i / 2][i % 2] = (int)node;
    text = end > text && node >= (i % 2 ? extent[i / 2][0] : 0) && node < INT_MAX ? end : NULL;
  }
  return text;
}

static const char *attribute(const char **names, const char **values, const char *name) {
  for (; *names; names++, values++)
    if (strcmp(*names, name) == 0) return *values;
  return "";
}

static void note_element(GMarkupParseContext *parser, const char *tag, const char **names,
                         const char **values, void *context, GError **failure) {
  (void)parser, (void)failure;
  vtk_file *vtk = context;
  const char *part = attribute(names, values, vtk->is_collection ? "file" : "Source"),
             *offset = attribute(names, values, "offset");
  if (*part) g_ptr_array_add(vtk->parts, g_strdup(part));
  vtk->is_collection |= strcmp(tag, "Collection") == 0;
  if (g_str_has_suffix(tag, "RectilinearGrid"))
    vtk->has_whole = read_extent(attribute(names, values, "WholeExtent"), vtk->whole);
  if (strcmp(tag, "Piece") == 0)
    vtk->has_piece = read_extent(attribute(names, values, "Extent"), vtk->piece);
  if (*attribute(names, values, "PointsAcross")) {
    vtk->across = (int)strtol(attribute(names, values, "PointsAcross"), NULL, 10);
    vtk->has_whole = read_extent(attribute(names, values, "Extent"), vtk->whole);
  }
  for (int i = 0; i < ARRAYS && *offset; i++)
    if (strcmp(attribute(names, values, "Name"), NAMES[i]) == 0) {
      vtk->value_size[i] = strcmp(attribute(names, values, "type"), "Float32") == 0 ? 4 : 8;
      vtk->offset[i] = strtoull(offset, NULL, 10);
    }
}

/* The raw values are not XML, so the parser stops at the tag that opens them. */
static bool read_head(vtk_file *vtk) {
  static const GMarkupParser events = {.start_element = note_element};
  g_autoptr(GMarkupParseContext) parser = g_markup_parse_context_new(&events, 0, vtk, NULL);
  for (char line[1024]; fgets(line, sizeof line, vtk->file);) {
    if (strcmp(line, "<AppendedData encoding=\"raw\">\n") == 0) {
      vtk->values_from = ftello(vtk->file) + (off_t)strlen("_");
      return true;
    }
    if (!g_markup_parse_context_parse(parser, line, -1, NULL)) return false;
  }
  return g_markup_parse_context_end_parse(parser, NULL);
}

/* Moves the file to an array's values. False unless there are `count` of them. */
static bool seek_array(const vtk_file *vtk, int array, double count) {
  uint64_t bytes = 0;
  return vtk->value_size[array] && vtk->offset[array] < INT64_MAX / 2 &&
         fseeko(vtk->file, vtk->values_from + (off_t)vtk->offset[array], SEEK_SET) == 0 &&
         fread(&bytes, sizeof bytes, 1, vtk->file) == 1 &&
         (double)bytes == count * (double)vtk->value_size[array];
}

static bool read_value(const vtk_file *vtk, int array, const double *target) {
  const size_t size = vtk->value_size[array];
  float single;
  if (size == sizeof(double)) return fread_unlocked((double *)target, size, 1, vtk->file) == 1;
  if (fread_unlocked(&single, size, 1, vtk->file) != 1) return false;
  *(double *)target = single;
  return true;
}

static bool read_field(const vtk_file *vtk, int array, icosa_quantity first, int components,
                       const icosa_arrays *arrays) {
  const int(*piece)[2] = vtk->piece;
  double count = components;
  for (int a = 0; a < 3; a++)
    count *= piece[a][1] + 1.0 - piece[a][0];
  if (!seek_array(vtk, array, count)) return false;
  for (int64_t z = piece[2][0]; z <= piece[2][1]; z++)
    for (int64_t y = piece[1][0]; y <= piece[1][1]; y++)
      for (int64_t x = piece[0][0]; x <= piece[0][1]; x++)
        for (int c = 0; c < components; c++)
          if (!read_value(vtk, array,
                          arrays->values[first + c] +
                              (z * arrays->counts[1] + y) * arrays->counts[0] + x))
            return false;
  return true;
}

static bool read_piece(const vtk_file *vtk, const icosa_arrays *arrays) {
  for (int a = 0; a < 3 && !vtk->across; a++) {
    const int first = vtk->piece[a][0], last = vtk->piece[a][1];
    if (!vtk->has_piece || last >= arrays->counts[a] || !seek_array(vtk, a, last + 1.0 - first))
      return false;
    for (int node = first; node <= last; node++)
      if (!read_value(vtk, a, arrays->positions[a] + node)) return false;
  }
  return read_field(vtk, DENSITY, ICOSA_DENSITY, 1, arrays) &&
         read_field(vtk, VELOCITY, ICOSA_VELOCITY_X, 3, arrays) &&
         read_field(vtk, PRESSURE, ICOSA_PRESSURE, 1, arrays);
}

static icosa_status make_room(const vtk_file *vtk, arena *memory, icosa_arrays *arrays,
                              icosa_error *error) {
  const int(*whole)[2] = vtk->whole;
  if (!vtk->has_whole) return BAD_INPUT(error, "%s", FOREIGN);
  if (whole[0][0] || whole[1][0] || whole[2][0])
    return BAD_INPUT(error, "it is one rank's piece; give the .pvtr file");
  const double nodes = (whole[0][1] + 1.0) * (whole[1][1] + 1.0) * (whole[2][1] + 1.0),
               bytes = nodes * sizeof(double[ICOSA_PRESSURE + 1]);
  if (bytes > memory_available())
    return BAD_INPUT(error, "its %.3g nodes need %.3g GB, which do not fit into memory", nodes,
                     bytes / 1e9);
  for (int i = 0; i <= ICOSA_PRESSURE; i++) {
    if (i < 3)
      arrays->counts[i] = whole[i][1] + 1,
      arrays->positions[i] = ARENA_NEW(memory, double, arrays->counts[i]);
    arrays->values[i] = ARENA_NEW(memory, double, nodes);
    if (!arrays->values[i] || (i < 3 && !arrays->positions[i])) return OUT_OF_MEMORY(error);
  }
  return ICOSA_OK;
}

static icosa_status read_lagrange_cells(const vtk_file *vtk, arena *memory, icosa_arrays *arrays,
                                        stored_mesh *mesh, icosa_error *error) {
  const double count = 3.0 * arrays->counts[0] * arrays->counts[2];
  g_autofree double *points = heap_new((size_t)count * sizeof(double));
  if (!points) return OUT_OF_MEMORY(error);
  if (!seek_array(vtk, POINTS, count) ||
      fread(points, sizeof(double), (size_t)count, vtk->file) != (size_t)count)
    return BAD_INPUT(error, "%s", feof(vtk->file) ? "it is truncated" : FOREIGN);
  return mesh_of_lagrange_cells((const double(*)[3])points, vtk->across, memory, arrays, mesh,
                                error);
}

typedef enum { ANY_FILE, ONE_STEP, ONE_PIECE } file_role;

static icosa_status read_file(const char *path, file_role role, arena *memory, icosa_arrays *arrays,
                              stored_mesh *mesh, icosa_error *error);

/* A collection lists steps, of which the last is read. A step may list the pieces of its ranks. */
static icosa_status read_opened(const char *path, vtk_file *vtk, file_role role, arena *memory,
                                icosa_arrays *arrays, stored_mesh *mesh, icosa_error *error) {
  if (!read_head(vtk)) return BAD_INPUT(error, "%s", FOREIGN);
  const bool lists_steps = role == ANY_FILE && vtk->is_collection;
  const guint parts = role == ONE_PIECE ? 0 : vtk->parts->len;
  if (lists_steps && parts == 0) return BAD_INPUT(error, "it lists no fields");
  if (!lists_steps && role != ONE_PIECE) TRY(make_room(vtk, memory, arrays, error));
  for (guint i = lists_steps ? parts - 1 : 0; i < parts; i++) {
    g_autofree char *folder = g_path_get_dirname(path),
                    *other = g_build_filename(folder, vtk->parts->pdata[i], NULL);
    if (read_file(other, lists_steps ? ONE_STEP : ONE_PIECE, memory, arrays, mesh, error) !=
        ICOSA_OK)
      return error_add_context(error, "%s", other), error->status;
  }
  if (parts > 0) return ICOSA_OK;
  if (!(vtk->across && role == ONE_PIECE) && vtk->has_piece &&
      (!vtk->across || memcmp(vtk->piece, vtk->whole, sizeof vtk->whole) == 0) &&
      read_piece(vtk, arrays))
    return vtk->across ? read_lagrange_cells(vtk, memory, arrays, mesh, error) : ICOSA_OK;
  return BAD_INPUT(error, "%s", feof(vtk->file) && vtk->values_from ? "it is truncated" : FOREIGN);
}

static icosa_status read_file(const char *path, file_role role, arena *memory, icosa_arrays *arrays,
                              stored_mesh *mesh, icosa_error *error) {
  g_autoptr(GPtrArray) parts = g_ptr_array_new_with_free_func(g_free);
  vtk_file vtk = {.file = fopen(path, "rb"), .parts = parts};
  if (!vtk.file) return BAD_INPUT(error, "cannot read %s: %s", path, strerror(errno));
  const icosa_status status = read_opened(path, &vtk, role, memory, arrays, mesh, error);
  fclose(vtk.file);
  return status;
}

icosa_status vtk_flow_read(const char *path, arena *memory, icosa_arrays *arrays, stored_mesh *mesh,
                           icosa_error *error) {
  return read_file(path, ANY_FILE, memory, arrays, mesh, error);
}
