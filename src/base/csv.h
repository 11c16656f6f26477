/* Tables of numbers as spreadsheets, gnuplot, MATLAB, Tecplot and Fortran programs save them:
 * separated by commas, semicolons, tabs, bars or spaces, with quotes, decimal commas, titles above
 * the header, comments, empty rows and columns of text. */
#pragma once

#include "base/memory.h"
#include "icosa/status.h"

#include <stdbool.h>

enum { CSV_MAX_COLUMNS = 1024 };

typedef struct {
  int columns, rows;
  const char **names; /* ends with NULL */
  const char **cells; /* row by row, trimmed; "" where there is none */
  int *lines;         /* each row's line in the file */
  int short_line; /* the first line of a space-separated table in which it is unclear which value is
                     missing; or 0 */
  char separator;
  bool nameless;   /* no header fits the rows, and every name is "" */
  char doubt[100]; /* what is odd about the header, or "" */
} csv_table;

icosa_status csv_read(const char *path, arena *memory, csv_table *table, icosa_error *error);

/* Cuts `text` up and keeps pointers into it. */
icosa_status csv_parse(char *text, arena *memory, csv_table *table, icosa_error *error);

/* Whether a column's name is `bare`, ignoring letter case and a unit in brackets. */
bool csv_name_is(const char *name, const char *bare);

/* Finds a column by its name, the more exact the better, or else by its number from 1. */
icosa_status csv_find(const csv_table *table, const char *name, int *column, icosa_error *error);

/* A column's finite numbers, with NaN for an empty cell. Anything else in it is an error. */
icosa_status csv_numbers(const csv_table *table, int column, arena *memory, double **numbers,
                         icosa_error *error);
