/* A line chart as inline SVG. */
#ifndef OUTPUT_CHART_H
#define OUTPUT_CHART_H

#include <stdio.h>

/* `x` increases, and all values are finite. The styles are the page's: .grid, .curve and text. */
void print_chart(FILE *file, const double *x, const double *y, int count);

#endif
