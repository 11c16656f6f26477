/* The Lagrange polynomials of one cell, on [0, 1]. */
#pragma once

#include "icosa/problem.h"

enum { MAX_POINTS = ICOSA_MAX_ORDER + 1 };

typedef struct {
  int points;
  int stride;                 /* nodes from one cell's first to the next one's */
  double point[MAX_POINTS];   /* increasing */
  double weight[MAX_POINTS];  /* the integral of each polynomial */
  double highest[MAX_POINTS]; /* each one's part of the highest Legendre polynomial, of rms 1 */
} basis;

/* Chebyshev-Lobatto points, the outer two shared with the neighbouring cells. */
basis lobatto_basis(int order);

/* Gauss-Legendre points, shared with no neighbour. */
basis gauss_basis(int order);

/* Legendre's polynomial on [0, 1], scaled to an rms of 1. */
double legendre_mode(int degree, double x);

/* Gauss and Legendre's rule on [0, 1], of any number of points. */
void gauss_rule(int count, double *points, double *weights);

void basis_values(const basis *cell, double x, double *values);
void basis_slopes(const basis *cell, double x, double *slopes);
