/* Finds the points among the lines of an outline's file. Such files come with names, counts, a line
 * for the domain, remarks, row numbers, and separators that change from line to line. */
#pragma once

#include "base/memory.h"
#include "geometry/vector.h"
#include "icosa/status.h"

/* What stands between a point and the one before it. */
typedef enum { NO_BREAK, MAYBE_BREAK /* an empty line or text */, ELEMENT_BREAK } row_break;

typedef struct {
  vector at;
  int line;
  row_break after;
} outline_row;

/* Cuts `text` up. Surfaces that stand side by side come out one after the other. */
icosa_status read_outline_rows(char *text, arena *memory, outline_row **rows, int *count,
                               icosa_error *error);
