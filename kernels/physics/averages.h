/* The sums of the statistics. Their order is part of the checkpoint's format. */
#pragma once

/* First come the density, the velocity, the pressure and the temperature, in the case's units. Then
 * come these products, as X(name, the two axes of the velocity). For Favre's averages all follow
 * once more, each weighted by the density. */
#define VELOCITY_PRODUCTS(X)                                                                       \
  X("uu", 0, 0) X("vv", 1, 1) X("ww", 2, 2) X("uv", 0, 1) X("uw", 0, 2) X("vw", 1, 2)

enum { FIRST_MOMENTS = 6, PLAIN_SUMS = FIRST_MOMENTS + 6 };
