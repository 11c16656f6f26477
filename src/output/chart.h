/* A chart as inline SVG. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* A value that is not finite leaves a gap, and so does one that a logarithmic axis cannot show. */
typedef struct {
  const double *x, *y;
  int points;
  bool is_dotted;            /* it has dots in place of a line */
  const char *name;          /* for the legend, or NULL */
  const char *const *labels; /* of the points, or NULL */
  const double *errors[2]; /* half the lengths of the bars along x and y, or NULL. With them it has
                              dots and a line */
  int skipped;             /* the dots that are left out after each one */
  bool breaks_at_jumps;    /* the line stops where x jumps, as from one outline to the next */
} chart_curve;

typedef struct {
  const char *title, *remark, *x_name; /* the second may be NULL */
  const chart_curve *curves;
  int count;
  int unscaled; /* that many first points may run off the chart */
  bool log_x, log_y, upside_down;
  bool fades; /* the curves have one colour, and earlier ones are paler */
} chart;

/* As a figure of page.h. It escapes all text. */
void print_chart(FILE *file, const chart *c);
