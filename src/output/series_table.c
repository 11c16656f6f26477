#include "output/series_table.h"

#include "base/csv.h"
#include "base/error.h"
#include "base/text.h"

#include <glib.h>
#include <math.h>
#include <string.h>

icosa_status series_read(const file_path *path, arena *memory, series_table *table,
                         icosa_error *error) {
  csv_table text;
  TRY(csv_read(path->text, memory, &text, error));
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
