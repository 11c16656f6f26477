/* The report's charts, from the run's CSV files. Each call prints a row of figures. */
#pragma once

#include "base/memory.h"
#include "storage/folder.h"

typedef icosa_status (*curve_printer)(FILE *file, const file_path *table, arena *memory,
                                      icosa_error *error);

icosa_status print_diagnostics(FILE *file, const file_path *table, arena *memory,
                               icosa_error *error);

/* With the mean and the dominant frequency of the run's second half. */
icosa_status print_loads(FILE *file, const file_path *table, arena *memory, icosa_error *error);

/* At a few times, from the first to the last. */
icosa_status print_spectra(FILE *file, const file_path *table, arena *memory, icosa_error *error);
