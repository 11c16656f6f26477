/* Turns a problem with `fitted` into one on a mesh, whose walls are the bodies. */
#pragma once

#include "base/memory.h"
#include "icosa/problem.h"

/* How an earlier mesh's script is named: as the mesh, with this ending. */
#define SCRIPT_ENDING ".geo"

/* Any other problem stays as it is, and `*script` NULL. What the problem then points to lies in
 * `memory`. */
icosa_status fit_mesh(icosa_problem *problem, arena *memory, const char **script,
                      icosa_error *error);
