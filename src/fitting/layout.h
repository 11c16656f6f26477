/* What a fitted mesh is to be like. icosa lays out the layers along the walls, and Gmsh fills the
 * rest.
 *
 * The edges of each boundary come in pairs, since the rest gets quadrilaterals alone by splitting
 * the cells of a mesh that is twice as coarse. */
#pragma once

#include "base/numbers.h"
#include "fitting/contour.h"

enum { SIDES_IN_PLANE = 4, MAX_LAYERS = 12 };

/* The mesh's groups are numbered from 1: x_min, x_max, y_min, y_max, and then the bodies. */
static inline int group_of_side(int axis, int side) { return 1 + 2 * axis + side; }
static inline int group_of_body(int body) { return 1 + SIDES_IN_PLANE + body; }

typedef struct {
  rectangle box;
  bool periodic[2], sticks[2][2]; /* the second marks the sides that have a boundary layer */
  GArray *contours;
  const icosa_body *bodies;
  double size;           /* along the surfaces; 0 for a share of each contour's length */
  double coarsening;     /* multiplies every size */
  double viscous_length; /* the kinematic viscosity over the speed; infinite without either */
  vector2 stream;        /* its direction, or 0 */
} mesh_wishes;

/* The cells have a size along a segment, which grows with the distance from it. */
typedef struct {
  vector2 from, direction;
  double length, radius;
  double size, widening; /* both the size and the radius grow by the second along the segment */
  double growth;
} size_source;

/* A line across the layers, from a boundary into the fluid. */
typedef struct {
  vector2 foot, reach; /* `reach` is 0 where there are no layers */
  double first;        /* the share of the first layer in that */
  double arc;          /* of the foot, on a contour */
  double corner;       /* the contour's turn, if it halves a corner */
  /* What lies between it and the next column. A fan fills the angle at a convex corner, where both
   * have the same foot. */
  enum { LAYERED_EDGES, BARE_EDGES, FAN } next;
  int group;
} column;

/* The columns round a contour, or round the box if `around` is NULL. */
typedef struct {
  const contour *around;
  int layers; /* even */
  GArray *columns;
} layer_ring;

typedef struct {
  GArray *rings; /* the box's comes first */
  GArray *sources;
  double largest; /* size of a cell */
} fitted_layout;

/* Fills in the contours' sizes and room. Free the plan even if it fails. */
icosa_status lay_out_mesh(const mesh_wishes *wishes, fitted_layout *plan, icosa_error *error);
void free_layout(fitted_layout *plan);

/* sizes.c: the sizes of one contour's cells. */
typedef struct {
  double along, first_layer, all_layers;
  double turn;     /* the most that the surface turns along a cell */
  double growth;   /* of the size, with the distance */
  double widening; /* of the wake */
  int layers;
} cell_sizes;

cell_sizes sizes_at_wall(const mesh_wishes *wishes, double length, double along, bool sticks);
cell_sizes sizes_for(const mesh_wishes *wishes, const contour *c);

/* Returns the least distance to another contour or to the box. */
double size_contour(const mesh_wishes *wishes, contour *c);

void add_sources(const mesh_wishes *wishes, const contour *c, GArray *sources);
double size_at(const fitted_layout *plan, vector2 p);

static inline column *column_at(const layer_ring *ring, int i) {
  return &g_array_index(ring->columns, column, modulo(i, (int)ring->columns->len));
}
