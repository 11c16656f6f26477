#include "output/series_table.h"

#include "base/csv.h"
#include "base/error.h"
#include "base/text.h"

#include <glib.h>
#include <math.h>
#include <string.h>

/* The header and the rows of the last step. The rest of a surface's file may be very large. */
static icosa_status read_last_step(const file_path *path, arena *memory, csv_table *table,
                                   icosa_error *error) {
  g_autoptr(GError) failure = NULL;
  g_autoptr(GMappedFile) file = g_mapped_file_new(path->text, false, &failure);
  if (!file) return BAD_INPUT(error, "%s", failure->message);
  const char *text = g_mapped_file_get_contents(file);
  const size_t size = g_mapped_file_get_length(file);
  const char *header_end = size && text[size - 1] == '\n' ? memchr(text, '\n', size) : NULL;
  if (!header_end) return BAD_INPUT(error, "%s is cut short", path->text);
  const char *end = text + size - 1, *before = end;
  for (long long step = -1; before > header_end;) {
    const char *earlier = memrchr(text, '\n', (size_t)(before - text));
    if (step >= 0 && strtoll(earlier + 1, NULL, 10) != step) break;
    step = strtoll(earlier + 1, NULL, 10), before = earlier;
  }
  char *part = ARENA_NEW(memory, char, header_end - text + end - before + 1);
  if (!part) return OUT_OF_MEMORY(error);
  memcpy(mempcpy(part, text, (size_t)(header_end - text)), before, (size_t)(end - before));
  return csv_parse(part, memory, table, error);
}

icosa_status series_read(const file_path *path, bool last_step_only, arena *memory,
                         series_table *table, icosa_error *error) {
  csv_table text;
  TRY(last_step_only ? read_last_step(path, memory, &text, error)
                     : csv_read(path->text, memory, &text, error));
  *table = (series_table){text.columns, text.rows, text.names,
                          ARENA_NEW(memory, double *, text.columns), text.rows - 1};
  if (!table->values) return OUT_OF_MEMORY(error);
  for (int c = 0; c < text.columns; c++)
    if (csv_numbers(&text, c, memory, &table->values[c], error) != ICOSA_OK)
      table->values[c] = NULL;
  const double *step = series_column(table, "step");
  if (!step || !series_column(table, "time") || text.rows < 1)
    return BAD_INPUT(error, "%s has no rows", path->text);
  while (table->last_step > 0 && step[table->last_step - 1] == step[text.rows - 1])
    table->last_step--;
  return ICOSA_OK;
}

const double *series_column(const series_table *table, const char *name) {
  const int column = name_index(name, table->names);
  return column < 0 ? NULL : table->values[column];
}

static size_t stem_of(const char *name) {
  return strlen(name) - (g_str_has_suffix(name, "_x") || g_str_has_suffix(name, "_y") ||
                                 g_str_has_suffix(name, "_z")
                             ? 2
                             : 0);
}

double size_of_family(const series_table *table, int column, int first_row) {
  const char *name = table->names[column];
  double size = 0;
  for (int c = 0; c < table->columns; c++) {
    const char *other = table->names[c];
    const bool alike = is_coefficient(name) ? is_coefficient(other)
                                            : stem_of(other) == stem_of(name) &&
                                                  strncmp(name, other, stem_of(name)) == 0;
    for (int row = first_row; row < table->rows && alike && table->values[c]; row++)
      size = fmax(size, fabs(table->values[c][row]));
  }
  return size;
}
