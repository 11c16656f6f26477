/* The fields that icosa writes: XML, and raw values appended to it. */
#include "base/error.h"
#include "base/text.h"
#include "input/flow_files.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_HEAD = 1 << 13 };

static const char FOREIGN[] =
    "it is damaged, or icosa did not write it; give other programs' fields as arrays in HDF5";

/* The start of a file, as text. */
typedef struct {
  FILE *file;
  char head[LONGEST_HEAD];
  long values_from;
} vtk_file;

/* What follows `key` within the tag that `tag` points into; or NULL. */
static const char *value_in(const char *tag, const char *key) {
  const char *found = tag ? strstr(tag, key) : NULL;
  return found && found < tag + strcspn(tag, ">") ? found + strlen(key) : NULL;
}

/* The first and the last node along each axis. */
static bool read_extent(const char *text, int extent[3][2]) {
  for (int i = 0; i < 6 && text; i++) {
    char *end;
    const long node = strtol(text, &end, 10);
    extent[i / 2][i % 2] = (int)node;
    text = end > text && node >= (i % 2 ? extent[i / 2][0] : 0) && node < INT_MAX ? end : NULL;
  }
  return text;
}

/* Puts the file at the array's values, which must be `count`. Returns the size of one, or 0. */
static size_t seek_array(const vtk_file *vtk, const char *name, double count) {
  char key[32];
  snprintf(key, sizeof key, "\" Name=\"%s\"", name);
  const char *tag = strstr(vtk->head, key), *offset = value_in(tag, "offset=\"");
  const size_t size = !offset || tag < vtk->head + 2   ? 0
                      : strncmp(tag - 2, "32", 2) == 0 ? sizeof(float)
                                                       : sizeof(double);
  uint64_t bytes = 0;
  const uint64_t from = size ? strtoull(offset, NULL, 10) : 0;
  const bool found = size && from < INT64_MAX / 2 &&
                     fseeko(vtk->file, vtk->values_from + (off_t)from, SEEK_SET) == 0 &&
                     fread(&bytes, sizeof bytes, 1, vtk->file) == 1;
  return found && (double)bytes == count * (double)size ? size : 0;
}

static bool read_value(FILE *file, size_t size, const double *target) {
  float single;
  if (size == sizeof(double)) return fread_unlocked((double *)target, size, 1, file) == 1;
  if (fread_unlocked(&single, size, 1, file) != 1) return false;
  *(double *)target = single;
  return true;
}

static bool read_array(const vtk_file *vtk, const char *name, int first, int components,
                       int piece[3][2], const icosa_arrays *arrays) {
  double count = components;
  for (int a = 0; a < 3; a++)
    count *= piece[a][1] + 1.0 - piece[a][0];
  const size_t size = seek_array(vtk, name, count);
  for (int64_t z = piece[2][0]; z <= piece[2][1] && size; z++)
    for (int64_t y = piece[1][0]; y <= piece[1][1]; y++)
      for (int64_t x = piece[0][0]; x <= piece[0][1]; x++)
        for (int c = 0; c < components; c++)
          if (!read_value(vtk->file, size,
                          arrays->values[first + c] +
                              (z * arrays->counts[1] + y) * arrays->counts[0] + x))
            return false;
  return size;
}

static bool read_piece(vtk_file *vtk, const icosa_arrays *arrays) {
  static const char opening[] = "<AppendedData encoding=\"raw\">\n_";
  const char *appended = strstr(vtk->head, opening);
  int piece[3][2];
  if (!appended || !read_extent(value_in(strstr(vtk->head, "<Piece"), "Extent=\""), piece))
    return false;
  vtk->values_from = appended + strlen(opening) - vtk->head;
  for (int a = 0; a < 3; a++) {
    const size_t size =
        piece[a][1] < arrays->counts[a]
            ? seek_array(vtk, (char[]){"xyz"[a], 0}, piece[a][1] + 1.0 - piece[a][0])
            : 0;
    for (int node = piece[a][0]; node <= piece[a][1]; node++)
      if (!size || !read_value(vtk->file, size, arrays->positions[a] + node)) return false;
  }
  return read_array(vtk, "density", ICOSA_DENSITY, 1, piece, arrays) &&
         read_array(vtk, "velocity", ICOSA_VELOCITY_X, 3, piece, arrays) &&
         read_array(vtk, "pressure", ICOSA_PRESSURE, 1, piece, arrays);
}

static icosa_status make_room(const char *head, arena *memory, icosa_arrays *arrays,
                              icosa_error *error) {
  int whole[3][2];
  if (!read_extent(value_in(strstr(head, "RectilinearGrid "), "WholeExtent=\""), whole))
    return BAD_INPUT(error, "%s", FOREIGN);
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

typedef enum { ANY_FILE, ONE_STEP, ONE_PIECE } file_role;

static icosa_status read_file(const char *path, file_role role, arena *memory, icosa_arrays *arrays,
                              icosa_error *error);

/* A collection names its steps, of which the last is read, and a step its pieces. */
static icosa_status read_named(const char *path, file_role role, arena *memory,
                               icosa_arrays *arrays, icosa_error *error) {
  const char *key = role == ONE_STEP ? " file=\"" : " Source=\"", *slash = strrchr(path, '/');
  char *text, other[PATH_MAX];
  TRY(text_read(path, memory, &text, error));
  if (!strstr(text, key)) return BAD_INPUT(error, "it lists no fields");
  for (const char *name = text; (name = strstr(name, key));) {
    name += strlen(key);
    if (role == ONE_STEP && strstr(name, key)) continue;
    snprintf(other, sizeof other, "%.*s%.*s", slash ? (int)(slash + 1 - path) : 0, path,
             (int)strcspn(name, "\""), name);
    if (read_file(other, role, memory, arrays, error) != ICOSA_OK)
      return error_add_context(error, "%s", other), error->status;
  }
  return ICOSA_OK;
}

static icosa_status read_opened(const char *path, vtk_file *vtk, file_role role, arena *memory,
                                icosa_arrays *arrays, icosa_error *error) {
  vtk->head[fread(vtk->head, 1, sizeof vtk->head - 1, vtk->file)] = '\0';
  if (role == ANY_FILE && strstr(vtk->head, "<Collection"))
    return read_named(path, ONE_STEP, memory, arrays, error);
  if (role != ONE_PIECE) TRY(make_room(vtk->head, memory, arrays, error));
  if (role != ONE_PIECE && strstr(vtk->head, "<PRectilinearGrid"))
    return read_named(path, ONE_PIECE, memory, arrays, error);
  return read_piece(vtk, arrays)
             ? ICOSA_OK
             : BAD_INPUT(error, "%s",
                         feof(vtk->file) && vtk->values_from ? "it is truncated" : FOREIGN);
}

static icosa_status read_file(const char *path, file_role role, arena *memory, icosa_arrays *arrays,
                              icosa_error *error) {
  vtk_file vtk = {.file = fopen(path, "rb")};
  if (!vtk.file) return BAD_INPUT(error, "cannot read %s: %s", path, strerror(errno));
  const icosa_status status = read_opened(path, &vtk, role, memory, arrays, error);
  fclose(vtk.file);
  return status;
}

icosa_status vtk_flow_read(const char *path, arena *memory, icosa_arrays *arrays,
                           icosa_error *error) {
  return read_file(path, ANY_FILE, memory, arrays, error);
}
