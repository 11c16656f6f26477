/* The blocks that give each edge its MET values, and the rates at which velocities cross it.
 *
 * A path run backwards is a path too. So the transpose of the block by which a wall adds to a cell
 * gives the flux from that cell into the wall. */
#pragma once

#include "grid/mesh/subdomain.h"
#include "mesh/overlaps.h"

#include <glib.h>

typedef struct {
  mesh_subdomain *sub;
  GArray *overlaps; /* of the walls, as they were noted */
  GArray *values;   /* of double: their blocks */
} edge_fluxes;

edge_fluxes edge_fluxes_new(mesh_subdomain *sub);
void edge_fluxes_free(edge_fluxes *fluxes);

/* `o` is normalised, and `direction` is that in which its populations leave the wall. */
void note_edge_overlap(edge_fluxes *fluxes, int cell, int direction, const overlap *o);

/* `velocity_of` has a velocity of each direction. */
icosa_status plan_gathering(edge_fluxes *fluxes, const int *velocity_of, icosa_error *error);
