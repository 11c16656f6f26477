/* A sound mesh of curved quadrilaterals in the plane: its cells, their neighbours, and the edges of
 * its boundaries. It holds geometry only. */
#pragma once

#include "icosa/problem.h"
#include "mesh/search_tree.h"

/* A side of a cell is numbered 4 cell + side. What lies across it is another such side, or else
 * the complement of a boundary edge's number. A periodic pair are neighbours like any other. */
static inline bool is_boundary_link(int link) { return link < 0; }

typedef struct {
  int cell, side;
  int boundary; /* its entry among the icosa_mesh's boundaries */
} mesh_edge;

typedef struct {
  int cell_count, edge_count;
  quad *cells;
  int (*across)[4];
  mesh_edge *edges; /* sorted by boundary, and then along it */
  search_tree tree; /* of the cells */
  bool periodic[2]; /* it repeats along x, and along y */
  int split_triangles;
  double quality; /* the least of any cell, */
  vector2 worst;  /* and where that cell is */
} quad_mesh;

/* Reads the file, and refuses a mesh that is not sound or does not fit the boundaries. */
icosa_status quad_mesh_create(const icosa_mesh *given, arena *memory, quad_mesh *mesh,
                              icosa_error *error);

/* Builds the tree of a mesh that has only its cells, which is all that the next call needs. */
icosa_status quad_mesh_index(quad_mesh *mesh, arena *memory, icosa_error *error);

typedef struct {
  int cell; /* -1 if there is none */
  vector2 rs;
  double distance; /* 0 within the cell */
} mesh_place;

/* The nearest place in the mesh, if it is nearer than `within`. */
mesh_place quad_mesh_locate(const quad_mesh *mesh, vector2 x, double within);

/* The same for a point that is meant to lie in the mesh or on its boundary. A cell's side only
 * approximates a curve, so such a point may lie a little beyond it. */
mesh_place quad_mesh_place_of(const quad_mesh *mesh, vector2 x);

/* Some of a mesh's boundary edges. */
typedef struct {
  const quad_mesh *mesh;
  const mesh_edge *edges;
  search_tree tree;
  rectangle extent;
} edge_set;

icosa_status edge_set_create(const quad_mesh *mesh, const mesh_edge *edges, int count,
                             arena *memory, edge_set *set, icosa_error *error);

/* The distance to the nearest of them. `*edge` gets that one, and `*u` the place along it. */
double edge_set_distance(const edge_set *set, vector2 x, const mesh_edge **edge, double *u);
