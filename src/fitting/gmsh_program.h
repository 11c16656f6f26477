/* Runs Gmsh as a program of its own, without a shell. */
#pragma once

#include "base/memory.h"
#include "icosa/status.h"

/* Gives the text of the mesh. It returns ICOSA_BAD_INPUT if Gmsh cannot mesh this script, and
 * ICOSA_SYSTEM_FAILURE if it cannot be run at all. */
icosa_status run_gmsh(const char *script, arena *memory, const char **mesh, icosa_error *error);
