/* Reads a checkpoint whose absorbing layers differ from the run's, as those before format 4 do. */
#pragma once

#include "grid/subdomain.h"

/* As archive_get_part. The box gets its stored values, and a layer those of its side. `spare` needs
 * as much room as `values`. */
void get_box_part(archive *file, const char *name, const kept_array *array, const flow_grid *grid,
                  const int stored_cells[3][2], void *values, void *spare);
