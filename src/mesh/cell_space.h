/* The polynomials of a mesh's cells, and the matrices that belong to one cell.
 *
 * A cell has n by n Gauss-Legendre nodes, numbered with r running fastest. Its matrices are square,
 * with a row for each node. docs/meshes.md names them. */
#pragma once

#include "lattice/basis.h"
#include "mesh/quad.h"

enum { MAX_CELL_NODES = MAX_POINTS * MAX_POINTS, MAX_RULE_POINTS = 2 * MAX_POINTS };

typedef struct {
  basis line;
  int nodes;
  double scale[MAX_POINTS]; /* that makes each Lagrange polynomial 1 on its node */
  int rule_points;          /* of the Gauss rule for overlaps, on [0, 1] */
  double rule_point[MAX_RULE_POINTS], rule_weight[MAX_RULE_POINTS];
} cell_space;

cell_space cell_space_of(int order);

static inline vector2 node_in_cell(const cell_space *space, int index) {
  return (vector2){space->line.point[index % space->line.points],
                   space->line.point[index / space->line.points]};
}

/* The value of each node's polynomial: along a line, and in the cell. */
void line_polynomials(const cell_space *space, double u, double *values);
void cell_polynomials(const cell_space *space, vector2 rs, double *values);

/* The integral of each node's polynomial over the cell: the diagonal of D. */
void node_areas(const cell_space *space, const quad *cell, double *areas);

/* C, the inverse square root of D^-1 M. False if the cell is too distorted for it. */
bool find_normaliser(const cell_space *space, const quad *cell, const double *areas, double *c);

/* The matrix that takes a share from the polynomials of each degree, which is the higher of those
 * in r and in s. `spacing` is as for filtered_share. */
void find_filter(const cell_space *space, const double *areas, double spacing, double *filter);

/* product = a b, where b has `columns`. With `transposed` it takes the transpose of a. */
void multiply_cell_matrix(const cell_space *space, const double *a, bool transposed,
                          const double *b, int columns, double *product);
