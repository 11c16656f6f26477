/* Makes triangles as exporters leave them fit for a winding number. */
#ifndef GEOMETRY_REPAIR_H
#define GEOMETRY_REPAIR_H

#include "geometry/stl.h"

/* Drops those without area and repeated ones, and turns each as most of its shell are turned. */
icosa_status repair_triangles(triangle_list *list, icosa_error *error);

#endif
