#include "lattice/basis.h"

#include <math.h>

/* Polynomial j at x, without the factor of the point `skipped`. */
static double partial_product(const basis *cell, int j, int skipped, double x) {
  double product = 1;
  for (int m = 0; m < cell->points; m++)
    if (m != j && m != skipped) product *= (x - cell->point[m]) / (cell->point[j] - cell->point[m]);
  return product;
}

void basis_values(const basis *cell, double x, double *values) {
  for (int j = 0; j < cell->points; j++)
    values[j] = partial_product(cell, j, j, x);
}

void basis_slopes(const basis *cell, double x, double *slopes) {
  for (int j = 0; j < cell->points; j++) {
    slopes[j] = 0;
    for (int m = 0; m < cell->points; m++)
      if (m != j) slopes[j] += partial_product(cell, j, m, x) / (cell->point[j] - cell->point[m]);
  }
}

static long double legendre(int degree, long double x, long double *slope) {
  long double previous = 1, current = x;
  for (int k = 2; k <= degree; k++) {
    const long double next = ((2 * k - 1) * x * current - (k - 1) * previous) / k;
    previous = current, current = next;
  }
  *slope = degree * (x * current - previous) / (x * x - 1);
  return current;
}

double legendre_mode(int degree, double x) {
  return degree ? sqrt(2 * degree + 1) * (double)legendre(degree, 2 * x - 1, &(long double){0}) : 1;
}

static long double gauss_point(int count, int j, double *weight) {
  long double x = -cos(M_PI * (j + 0.75) / (count + 0.5)), slope = 1;
  for (int newton_step = 0; newton_step < 8; newton_step++) {
    const long double residual = legendre(count, x, &slope);
    x -= residual / slope;
  }
  *weight = (double)(1 / ((1 - x * x) * slope * slope));
  return x;
}

void gauss_rule(int count, double *points, double *weights) {
  for (int j = 0; j < count; j++)
    points[j] = (double)((1 + gauss_point(count, j, &weights[j])) / 2);
}

basis gauss_basis(int order) {
  const int n = order + 1;
  basis cell = {.points = n, .stride = n};
  for (int j = 0; j < n; j++) {
    long double x = gauss_point(n, j, &cell.weight[j]), slope;
    cell.point[j] = (double)((1 + x) / 2);
    cell.highest[j] = cell.weight[j] * sqrt(2 * order + 1) * (double)legendre(order, x, &slope);
  }
  return cell;
}

basis lobatto_basis(int order) {
  basis cell = {.points = order + 1, .stride = order};
  for (int j = 0; j <= order; j++)
    cell.point[j] = (1 - cos(M_PI * j / order)) / 2;
  const basis gauss = gauss_basis(order);
  for (int g = 0; g < gauss.points; g++)
    for (int j = 0; j <= order; j++) {
      const double value = partial_product(&cell, j, j, gauss.point[g]);
      cell.weight[j] += gauss.weight[g] * value;
      cell.highest[j] += gauss.highest[g] * value;
    }
  return cell;
}
