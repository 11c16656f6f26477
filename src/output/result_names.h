/* The names that a run gives its files. */
#pragma once

#include "output/output.h"

bool run_writes(const output_list *outputs, const char *name);

/* Versions before 0.3 kept no WRITTEN_LIST. This makes one for the folder of such a run, from the
 * names that its record or `outputs` accounts for. */
icosa_status list_unlisted_run(const folder *out, bool restart, const output_list *outputs,
                               icosa_error *error);
