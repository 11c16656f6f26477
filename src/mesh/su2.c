/* Reads SU2's text format: lines of KEYWORD= value, of which some begin a list. */
#include "mesh/formats.h"

#include <stdlib.h>
#include <string.h>

enum { VTK_LINE = 3, VTK_TRIANGLE = 5, VTK_QUAD = 9 };

typedef struct {
  char *rest;
  int line, markers;
  mesh_file *file;
} reader;

/* Passes over comments and empty lines. It gives NULL at the end. */
static char *next_line(reader *r) {
  while (r->rest) {
    char *line = strsep(&r->rest, "\n");
    r->line++;
    line[strcspn(line, "%")] = '\0';
    if (*g_strstrip(line)) return line;
  }
  return NULL;
}

/* Reads the next line's first numbers, of which there must be `fewest` or more. */
static icosa_status read_row(reader *r, int fewest, double numbers[5], icosa_error *error) {
  const char *at = next_line(r);
  if (!at) return BAD_INPUT(error, "it is truncated: a list is shorter than its count");
  int count = 0;
  for (char *end; count < 5; count++, at = end) {
    numbers[count] = strtod(at, &end);
    if (end == at || (*end && !g_ascii_isspace(*end))) break;
  }
  for (int i = count; i < 5; i++)
    numbers[i] = NAN;
  return count >= fewest
             ? ICOSA_OK
             : BAD_INPUT(error, "line %d: it must begin with %d numbers", r->line, fewest);
}

/* A row is a type, the points of the element, and perhaps its number. */
static icosa_status read_element(reader *r, bool is_line, icosa_error *error) {
  double row[5];
  TRY(read_row(r, 3, row, error));
  file_cell cell = {row[0] == VTK_QUAD       ? 4
                    : row[0] == VTK_TRIANGLE ? 3
                    : row[0] == VTK_LINE     ? 2
                                             : 0,
                    {0}};
  if (cell.corners == 0 || (cell.corners == 2) != is_line)
    return BAD_INPUT(error, "line %d: the type %g is not that of a %s", r->line, row[0],
                     is_line ? "line" : "triangle or a quadrilateral");
  for (int i = 0; i < QUAD_NODES; i++) {
    if (i < cell.corners &&
        !(row[1 + i] >= 0 && row[1 + i] < INT_MAX && row[1 + i] == floor(row[1 + i])))
      return BAD_INPUT(error, "line %d: the element needs the numbers of %d points", r->line,
                       cell.corners);
    cell.node[i] = i < cell.corners ? (int)row[1 + i] : NO_NODE;
  }
  if (!is_line) return add_file_cell(r->file, &cell, error);
  const file_line line = {{cell.node[0], cell.node[1]}, r->markers, r->markers};
  g_array_append_val(r->file->lines, line);
  return ICOSA_OK;
}

static icosa_status read_keyword(reader *r, const char *key, const char *value,
                                 icosa_error *error) {
  const long count = strtol(value, NULL, 10);
  if (strcmp(key, "NDIME") == 0 && count != 2)
    return count == 3 ? refuse_volume_mesh(error)
                      : BAD_INPUT(error, "line %d: NDIME must be 2", r->line);
  if (strcmp(key, "NZONE") == 0 && count > 1)
    return BAD_INPUT(error, "it has %ld zones, and icosa takes one", count);
  if (strcmp(key, "MARKER_TAG") == 0)
    return add_group_name(r->file, ++r->markers, value, strlen(value), error);
  const bool are_lines = strcmp(key, "MARKER_ELEMS") == 0;
  for (long i = 0; i < count && (are_lines || strcmp(key, "NELEM") == 0); i++)
    TRY(read_element(r, are_lines, error));
  for (long i = 0; i < count && strcmp(key, "NPOIN") == 0; i++) {
    double row[5];
    TRY(read_row(r, 2, row, error));
    add_file_point(r->file, (vector2){row[0], row[1]}, 0);
  }
  return ICOSA_OK;
}

icosa_status su2_read(char *text, mesh_file *file, icosa_error *error) {
  reader r = {text, .file = file};
  for (char *value; (value = next_line(&r));) {
    char *key = strsep(&value, "=");
    if (value) TRY(read_keyword(&r, g_strstrip(key), value, error));
  }
  return ICOSA_OK;
}
