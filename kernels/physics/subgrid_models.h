/* The subgrid models. Each gives a rate, which the squared mixing length makes a viscosity. */
#pragma once

#include "model.h"

/* S:S, for the symmetric part S of a tensor, less a third of `trace` on its diagonal. */
INLINE value squared_symmetric_part(value tensor[3][3], value trace) {
  value sum = splat(0);
  UNROLL
  for (int i = 0; i < 9; i++) {
    const value part = (tensor[i / 3][i % 3] + tensor[i % 3][i / 3]) / 2 -
                       (i % 4 ? splat(0) : trace * (real)(1.0 / 3));
    sum += part * part;
  }
  return sum;
}

/* gradient[a][b] is the derivative of u_a along axis b. */
INLINE value eddy_rate(icosa_subgrid which, value gradient[3][3]) {
  if (which == ICOSA_SMAGORINSKY) return value_sqrt(2 * squared_symmetric_part(gradient, splat(0)));
  /* WALE takes the sixth power of the gradient, which single precision holds only once scaled. */
  const real tiny = (real)1e-30;
  value size2 = splat(tiny), square[3][3];
  UNROLL
  for (int i = 0; i < 9; i++) {
    const int a = i / 3, b = i % 3;
    size2 += gradient[a][b] * gradient[a][b];
    square[a][b] = gradient[a][0] * gradient[0][b] + gradient[a][1] * gradient[1][b] +
                   gradient[a][2] * gradient[2][b];
  }
  const value scale = 1 / size2;
  UNROLL
  for (int i = 0; i < 9; i++)
    square[i / 3][i % 3] *= scale;
  const value strain2 = squared_symmetric_part(gradient, splat(0)) * scale;
  const value swirl2 = squared_symmetric_part(square, square[0][0] + square[1][1] + square[2][2]),
              swirl = value_sqrt(swirl2);
  return value_sqrt(size2) * swirl2 * swirl /
         (strain2 * strain2 * value_sqrt(strain2) + swirl2 * value_sqrt(swirl) + tiny);
}
