/* Tables of numbers as spreadsheets save them: separated by commas, semicolons, tabs, bars or
 * spaces, with quotes, decimal commas, titles above the header, comments and empty rows. */
#ifndef BASE_CSV_H
#define BASE_CSV_H

#include "base/memory.h"
#include "icosa/status.h"

enum { CSV_MAX_COLUMNS = 1024 };

typedef struct {
  int columns, rows;
  const char **names; /* ends with NULL */
  const char **cells; /* row by row, trimmed; "" where there is none */
  int *lines;         /* each row's line in the file */
  char separator;
} csv_table;

icosa_status csv_read(const char *path, arena *memory, csv_table *table, icosa_error *error);

/* Cuts `text` up and keeps pointers into it. */
icosa_status csv_parse(char *text, arena *memory, csv_table *table, icosa_error *error);

/* Finds a column by its name in any letter case. */
icosa_status csv_find(const csv_table *table, const char *name, int *column, icosa_error *error);

/* A column's finite numbers, with NaN for an empty cell. Anything else in it is an error. */
icosa_status csv_numbers(const csv_table *table, int column, arena *memory, double **numbers,
                         icosa_error *error);

#endif
