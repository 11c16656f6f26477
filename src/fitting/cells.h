/* The cells of a fitted mesh, as they are made. Nodes that are the same have the same bits. */
#pragma once

#include "fitting/layout.h"

/* An edge of a group: its start, middle and end. */
typedef struct {
  vector2 at[3];
  int group;
} curved_edge;

/* A pair of edges where the layers end. It is one side of one of Gmsh's triangles. */
typedef struct {
  vector2 at[5];
  bool closes_loop;
} rim;

typedef struct {
  GArray *cells, *edges; /* of quad, and of curved_edge */
  GArray *rims;          /* each begins where the last ends, and the box's come first */
} fitted_cells;

/* layers.c: starts with the cells of the layers, the edges of all groups, and the rims. */
fitted_cells make_layers(const fitted_layout *plan);
void free_cells(fitted_cells *made);

/* script.c: has Gmsh fill the rims with triangles. The script holds no text of the user's. */
void write_script(const fitted_layout *plan, const fitted_cells *made, GString *script);

/* filling.c: turns those triangles into cells. Two of them are joined where the quadrilateral has
 * at least this quality, and everything is then split. */
icosa_status add_filling(const mesh_file *triangles, double joined_quality, fitted_cells *made,
                         icosa_error *error);

/* mesh_text.c: in Gmsh's format 2.2. */
void write_mesh(const fitted_cells *made, GString *text);
