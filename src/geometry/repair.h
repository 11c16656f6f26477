/* Repairs exported triangles, so that a winding number tells their inside. */
#pragma once

#include "geometry/caps.h"

/* Drops triangles without area, repeated ones and the faces that touching solids share. Closes the
 * openings outside `box`, if that is not NULL. Turns every closed shell outwards, unless it is a
 * cavity in another. Sets the volume if there is one closed shell, and else NaN. */
icosa_status repair_triangles(triangle_list *list, const grid_box *box, double *volume,
                              icosa_error *error);
