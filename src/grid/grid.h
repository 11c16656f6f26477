/* The geometry of the whole grid, which is small and the same on every rank.
 *
 * Outside src/grid/ and the back ends, a grid is known only through three headers: this one,
 * subdomain.h for the solver, and view.h for the outputs. Each kind of grid implements them in a
 * folder of its own, through the tables of kinds.h. */
#pragma once

#include "base/memory.h"
#include "geometry/vector.h"
#include "icosa/solver.h"
#include "lattice/basis.h"
#include "mesh/quad_mesh.h"

enum { MAX_BOUNDARIES = ICOSA_MAX_MESH_BOUNDARIES + 2, NO_AXIS = -1 };

typedef struct {
  const char *name; /* it can be part of a file's name */
  /* The outward normal runs along this axis: downwards on side 0, and upwards on side 1. */
  int axis, side;
  /* A group of a mesh's edges has NO_AXIS, and the following. */
  int entry, edges; /* its place among the mesh's boundaries, and the number of its edges */
  double perimeter, size,
      breadth; /* the last two are the longer and the shorter side of its bounding box */
} grid_boundary;

/* The head of each kind's own struct. In 2-D, z is one periodic cell from 0 to 1 with one node. */
typedef struct {
  const struct grid_ops *ops;
  const quad_mesh *mesh; /* NULL for a box */
  double area;           /* of a mesh */
  int dimensions;
  basis cell;         /* a cell's nodes along each of its directions */
  int boundary_count; /* periodic ones included */
  const grid_boundary *boundaries;

  /* By direction. */
  double from[3], to[3], length[3]; /* the bounding box */
  bool periodic[3], uniform[3];
  /* The first width sets the CFL number. On a mesh it is the length of the smallest cells, however
   * thin they are. The second is the greatest at a boundary. */
  double smallest_cell[3], boundary_cell[3];

  /* The counts and the cells' edges, by which files are laid out. A mesh counts all the nodes of a
   * layer along x, and has edges along z alone. Its cells are counted as if it were square. */
  int cells[3], nodes[3];
  const double *edges[3];

  /* A box's absorbing layers lie outside all of the above. */
  int layer_cells[3][2];
} flow_grid;

/* The problem's grid must be valid. The nodes are those that its streaming needs. */
icosa_status grid_create(const icosa_problem *problem, arena *memory, const flow_grid **grid,
                         icosa_error *error);

/* The same cells with the nodes of interpolation, which neighbours share, or with those of
 * projection. */
const flow_grid *grid_with_nodes(const flow_grid *grid, bool shared);

/* The same box with these layers. */
icosa_status grid_with_layers(const flow_grid *grid, const int cells[3][2], arena *memory,
                              const flow_grid **padded, icosa_error *error);

/* The nodes along an axis, with those of its layers. */
static inline int grid_padded_nodes(const flow_grid *grid, int axis) {
  return grid->nodes[axis] +
         (grid->layer_cells[axis][0] + grid->layer_cells[axis][1]) * grid->cell.stride;
}

/* The number of the boundary with this name, or -1. */
int grid_find_boundary(const flow_grid *grid, const char *name);

/* The distance from a point to a boundary; and the nearest point on it, with its outward normal. */
double grid_boundary_distance(const flow_grid *grid, int boundary, const double x[3]);
void grid_project(const flow_grid *grid, int boundary, const double x[3], double nearest[3],
                  double normal[3]);

/* The mean spacing of the nodes along each axis, in the cell that holds a point; 0 along z in 2-D.
 */
vector grid_spacing(const flow_grid *grid, vector x);

/* The width of the cell that lies `fraction` of the way through the cells of an axis. */
double grid_cell_width(const flow_grid *grid, int axis, double fraction);

/* Gives the one width of all cells of a box, or says which cell differs. */
icosa_status grid_equal_width(const flow_grid *grid, double *width, icosa_error *error);

/* False for a point that lies in none of a mesh's cells, nor close beside one. */
bool grid_covers(const flow_grid *grid, const double x[3]);

/* Refuses a coordinate that lies beyond the bounding box. */
icosa_status grid_require_inside(const flow_grid *grid, int axis, double x, icosa_error *error);

/* The position of a node along an axis. A periodic axis has one more, a period after its first. On
 * a mesh, x and y both go by the node's number in its layer. */
double grid_coordinate(const flow_grid *grid, int axis, icosa_sampling sampling, int index);

/* The volume that a node stands for; its area in 2-D. The nodes count with x running fastest. */
double grid_node_volume(const flow_grid *grid, int64_t node);

static inline int grid_positions_along(const flow_grid *grid, int axis) {
  return grid->nodes[grid->mesh && axis == 1 ? 0 : axis];
}

/* Nodes that are spread evenly over the grid, numbered with x running fastest. */
typedef struct {
  const flow_grid *grid;
  int count[3], total;
  int boundary; /* they are the nodes next to this boundary; or -1 */
  bool centred; /* they stand in the middle of equal parts of each axis, and not on its ends */
} node_sample;

/* A box spreads them over each axis, so that neighbours in the sample are neighbours in space. */
node_sample grid_sample(const flow_grid *grid, int max_nodes, int boundary);
node_sample grid_centred_sample(const flow_grid *grid, int per_axis);
void sample_position(const node_sample *sample, int index, double position[3]);
