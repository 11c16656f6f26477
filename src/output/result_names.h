/* The names that a run gives its files. */
#pragma once

#include "icosa/run.h"
#include "output/folder.h"

bool run_writes(const icosa_setup *setup, const char *name);

/* Versions before 0.3 kept no WRITTEN_LIST. This makes one for the folder of such a run, from the
 * names that its record or `setup` accounts for. */
icosa_status list_unlisted_run(const folder *out, bool restart, const icosa_setup *setup,
                               icosa_error *error);
