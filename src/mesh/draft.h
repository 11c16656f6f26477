/* A mesh on its way from a file to a quad_mesh, and the stages of that way. */
#pragma once

#include "mesh/mesh_file.h"
#include "mesh/quad_mesh.h"

enum { UNLINKED = INT32_MIN };

/* It may still hold triangles, whose fourth corner and side are unused. A boundary link is the
 * complement of the boundary's number, since the edges have none yet. */
typedef struct {
  int count;
  quad *cells;
  int (*across)[4];
  uint8_t *corners;
  bool periodic[2];
} mesh_draft;

icosa_status draft_allocate(mesh_draft *draft, int count, arena *memory, icosa_error *error);

/* connect.c: orients the file's cells, drops repeated ones, and links each side to a neighbour or
 * to a boundary. It changes the file's cells and points. */
icosa_status draft_connect(mesh_file *file, const icosa_mesh *given, arena *memory,
                           mesh_draft *draft, icosa_error *error);

/* rounding.c: bends the straight edges of the boundaries that are `curved`. */
void draft_round(mesh_draft *draft, const icosa_mesh *given);

/* The side that goes on along the boundary after this one, or comes before it; -1 if none does. */
int draft_next_on_boundary(const mesh_draft *draft, int side, bool forwards);

/* subdivide.c: the first makes a quadrilateral for each corner of each cell. The second splits each
 * quadrilateral `parts` by `parts`. */
icosa_status draft_split(mesh_draft *draft, arena *memory, icosa_error *error);
icosa_status draft_refine(mesh_draft *draft, int parts, arena *memory, icosa_error *error);
