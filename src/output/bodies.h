/* What the flow does to a body: forces_NAME.csv in all, and surface_NAME.csv along it. */
#pragma once

#include "output/walls.h"

file_path body_path(const folder *out, wall_output which, const icosa_body *body);

/* Every rank makes the call. */
icosa_status body_append(const folder *out, icosa_solver *solver, wall_output which, int body,
                         icosa_error *error);
