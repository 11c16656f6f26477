/* The names of a table's columns, from the lines above its rows. */
#pragma once

#include "base/csv.h"

/* Fills `names`, `columns` and `doubt`, given the table's separator and the `width` of its rows in
 * cells. If rows with bad or empty cells lie just above `*first`, it moves `*first` up to them. */
icosa_status csv_read_header(char **lines, int *first, int width, arena *memory, char *scratch,
                             csv_table *table, icosa_error *error);

/* Takes the cells of this line for the names, whatever they are. */
icosa_status csv_name_by_line(char *line, arena *memory, csv_table *table, icosa_error *error);
