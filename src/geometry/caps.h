/* Closes a surface where it is open outside the grid or on its boundary, as a building without a
 * floor is. */
#pragma once

#include "geometry/stl.h"

/* The grid's box in the triangles' coordinates. */
typedef struct {
  vector axes[3]; /* of unit length */
  bounds along;   /* from where to where it runs along each of those */
} grid_box;

/* Adds triangles to the list. The triangles of each shell must already have the same orientation.
 */
icosa_status add_caps(triangle_list *list, const grid_box *box, icosa_error *error);
