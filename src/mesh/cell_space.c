#include "mesh/cell_space.h"

#include "lattice/operators.h"

#include <lapacke.h>
#include <string.h>

cell_space cell_space_of(int order) {
  const int n = order + 1;
  /* At the lowest order the mass matrix needs a point more than the overlaps would. */
  cell_space space = {gauss_basis(order), n * n, .rule_points = n == 2 ? 4 : 2 * n - 1};
  for (int j = 0; j < n; j++) {
    space.scale[j] = 1;
    for (int m = 0; m < n; m++)
      if (m != j) space.scale[j] /= space.line.point[j] - space.line.point[m];
  }
  gauss_rule(space.rule_points, space.rule_point, space.rule_weight);
  return space;
}

void line_polynomials(const cell_space *space, double u, double *values) {
  const int n = space->line.points;
  double product = 1;
  for (int j = 0; j < n; product *= u - space->line.point[j++])
    values[j] = space->scale[j] * product;
  product = 1;
  for (int j = n - 1; j >= 0; product *= u - space->line.point[j--])
    values[j] *= product;
}

void cell_polynomials(const cell_space *space, vector2 rs, double *values) {
  const int n = space->line.points;
  double along_r[MAX_POINTS], along_s[MAX_POINTS];
  line_polynomials(space, rs.x, along_r), line_polynomials(space, rs.y, along_s);
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++)
      values[j * n + i] = along_s[j] * along_r[i];
}

/* Gives the polynomials at one of the rule's points in the cell, and returns its weight. */
static double rule_in_cell(const cell_space *space, const quad_map *map, int index,
                           double *values) {
  const int i = index % space->rule_points, j = index / space->rule_points;
  const vector2 rs = {space->rule_point[i], space->rule_point[j]};
  cell_polynomials(space, rs, values);
  return space->rule_weight[i] * space->rule_weight[j] * jacobian_at(map_point(map, rs));
}

void node_areas(const cell_space *space, const quad *cell, double *areas) {
  const quad_map map = map_of(cell);
  memset(areas, 0, (size_t)space->nodes * sizeof *areas);
  for (int index = 0; index < space->rule_points * space->rule_points; index++) {
    double values[MAX_CELL_NODES] = {0};
    const double weight = rule_in_cell(space, &map, index, values);
    for (int a = 0; a < space->nodes; a++)
      areas[a] += weight * values[a];
  }
}

/* D^-1 M is similar to the symmetric matrix D^-1/2 M D^-1/2, whose eigenvectors give the root. */
bool find_normaliser(const cell_space *space, const quad *cell, const double *areas, double *c) {
  const int n = space->nodes;
  const quad_map map = map_of(cell);
  double vectors[MAX_CELL_NODES * MAX_CELL_NODES], roots[MAX_CELL_NODES],
      eigenvalues[MAX_CELL_NODES];
  memset(vectors, 0, (size_t)(n * n) * sizeof *vectors);
  for (int a = 0; a < n; a++) {
    if (!(areas[a] > 0)) return false;
    roots[a] = sqrt(areas[a]);
  }
  for (int index = 0; index < space->rule_points * space->rule_points; index++) {
    double values[MAX_CELL_NODES] = {0};
    const double weight = rule_in_cell(space, &map, index, values);
    for (int a = 0; a < n; a++)
      values[a] /= roots[a];
    for (int a = 0; a < n; a++)
      for (int b = 0; b < n; b++)
        vectors[a * n + b] += weight * values[a] * values[b];
  }
  if (LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'U', n, vectors, n, eigenvalues) != 0 ||
      !(eigenvalues[0] > 0))
    return false;
  /* Summing only the departure from the identity keeps a uniform state exact. */
  for (int a = 0; a < n * n; a++)
    c[a] = a % (n + 1) == 0;
  for (int k = 0; k < n; k++) {
    const double *v = vectors + k * n, factor = 1 / sqrt(eigenvalues[k]) - 1;
    for (int a = 0; a < n; a++)
      for (int b = 0; b < n; b++)
        c[a * n + b] += factor * v[a] / roots[a] * v[b] * roots[b];
  }
  return true;
}

static double weighted_product(int n, const double *areas, const double *a, const double *b) {
  double sum = 0;
  for (int i = 0; i < n; i++)
    sum += areas[i] * a[i] * b[i];
  return sum;
}

/* Makes a mode orthonormal to those before it by Gram and Schmidt's process, with the areas as
 * weights. */
static void add_mode(const cell_space *space, const double *areas, int in_r, int in_s, int count,
                     double (*modes)[MAX_CELL_NODES]) {
  const int n = space->nodes;
  double *mode = modes[count];
  for (int a = 0; a < n; a++)
    mode[a] = legendre_mode(in_r, node_in_cell(space, a).x) *
              legendre_mode(in_s, node_in_cell(space, a).y);
  for (int k = 0; k <= count; k++) {
    const double product = weighted_product(n, areas, mode, modes[k]);
    for (int a = 0; a < n; a++)
      mode[a] = k < count ? mode[a] - product * modes[k][a] : mode[a] / sqrt(product);
  }
}

void find_filter(const cell_space *space, const double *areas, double spacing, double *filter) {
  const int n = space->nodes, order = space->line.points - 1;
  double modes[MAX_CELL_NODES][MAX_CELL_NODES] = {{0}};
  for (int a = 0; a < n * n; a++)
    filter[a] = a % (n + 1) == 0;
  for (int degree = 0, count = 0; degree <= order; degree++)
    for (int k = -degree; k <= degree; k++, count++) {
      add_mode(space, areas, k < 0 ? degree + k : degree, k < 0 ? degree : degree - k, count,
               modes);
      for (int a = 0; a < n * n; a++)
        filter[a] -= filtered_share(spacing, degree, order) * modes[count][a / n] *
                     modes[count][a % n] * areas[a % n];
    }
}

void multiply_cell_matrix(const cell_space *space, const double *a, bool transposed,
                          const double *b, int columns, double *restrict product) {
  const int n = space->nodes;
  memset(product, 0, (size_t)(n * columns) * sizeof *product);
  for (int i = 0; i < n; i++)
    for (int k = 0; k < n; k++) {
      const double factor = transposed ? a[k * n + i] : a[i * n + k];
      for (int j = 0; j < columns; j++)
        product[i * columns + j] += factor * b[k * columns + j];
    }
}
