/* A line chart as inline SVG. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* Curves of `points` values each, one after another, over an `x` that increases. Earlier curves are
 * paler. All values are finite; a logarithmic chart leaves out those that are not positive. */
typedef struct {
  const char *x_name;
  const double *x, *y;
  int points, curves;
  int unscaled; /* that many first points may run off the chart */
  bool logarithmic;
} chart;

/* The styles are the page's: .grid, .curve and text. */
void print_chart(FILE *file, const chart *c);
