/* The report's charts, from the run's CSV files. Each call prints the figures of one output, and
 * leaves out the curves that are constant. */
#pragma once

#include "output/series_table.h"
#include "output/summary.h"

typedef void (*curve_printer)(FILE *file, const output *o, const series_table *table,
                              const result_list *results);

void print_diagnostics(FILE *file, const output *o, const series_table *table,
                       const result_list *results);
void print_loads(FILE *file, const output *o, const series_table *table,
                 const result_list *results);

/* A point against the time, or the last profile of a line. */
void print_probe(FILE *file, const output *o, const series_table *table,
                 const result_list *results);

/* The last values along a body or a wall. */
void print_surface(FILE *file, const output *o, const series_table *table,
                   const result_list *results);

/* At a few times, from the first to the last. */
void print_spectra(FILE *file, const output *o, const series_table *table,
                   const result_list *results);
