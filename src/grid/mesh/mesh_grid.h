/* A body-fitted grid: a mesh in the plane, which may be extruded along z. */
#pragma once

#include "grid/grid.h"
#include "lattice/axis.h"
#include "mesh/cell_space.h"

typedef struct {
  flow_grid head;
  quad_mesh mesh;
  cell_space space;
  grid_axis z;
  /* The groups of edges come first, and then z_min and z_max. */
  int groups;
  grid_boundary boundaries[MAX_BOUNDARIES];
  edge_set *edges_of;            /* each group */
  double *lengths, *thicknesses; /* of the cells, sorted */
} mesh_grid;

static inline const mesh_grid *mesh_grid_of(const flow_grid *grid) {
  return (const mesh_grid *)grid;
}

static inline int first_edge_of(const mesh_grid *grid, int group) {
  return (int)(grid->edges_of[group].edges - grid->mesh.edges);
}

vector2 node_position(const mesh_grid *grid, int cell, int node);

/* One of the nodes of a boundary edge. The normal points into the fluid. */
typedef struct {
  vector2 at, normal;
  double length; /* its share of the edge's */
} edge_node;

edge_node node_of_edge(const mesh_grid *grid, int edge, int node);
