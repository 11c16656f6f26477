/* One line of a table: its cells, and what kind of line it is. A separator of ' ' stands for any
 * run of spaces and tabs. */
#pragma once

#include <stdbool.h>

/* Takes a decimal comma, "1,200.5", Fortran's exponents and a typographic minus too. */
bool csv_parse_number(const char *cell, double *number);

/* If `mark` may stand between the cell's thousands, as in "1,428" or "-12.345,6", returns its
 * decimals, which may be none. Else NULL. */
const char *csv_after_groups(const char *cell, char mark);

/* Cuts `line` up and stores `room` cells at most, without their quotes. Returns the number of cells
 * up to the last that is not empty. */
int csv_split(char *line, char separator, const char **cells, int room);

bool csv_is_blank(const char *line);

/* The line after its comment marks, which is `line` itself if it has none. */
const char *csv_after_comment_marks(const char *line);
static inline bool csv_is_comment(const char *line) {
  return csv_after_comment_marks(line) != line;
}

typedef struct {
  int numbers, words, units; /* units are the words like "[m]", "(s)" and "-" */
  int cells;                 /* empty ones too */
  bool starts_with_word;
} cell_count;

/* `scratch` has room for the line. */
cell_count csv_count_cells(const char *line, char separator, char *scratch);
