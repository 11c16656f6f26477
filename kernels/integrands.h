/* What the diagnostics sum and maximise at one quadrature point. */
#ifndef KERNELS_INTEGRANDS_H
#define KERNELS_INTEGRANDS_H

#include "model.h"

/* gradient[a][b] is the derivative of u_a along axis b. */
INLINE void integrands(const model *m, const flow_state *s, value gradient[3][3], value out[TOTALS],
                       const fluid_kind kind) {
  const value rho = 1 + s->density, uu = dot(s->u, s->u, kind), mu = relative_viscosity(m, s, kind);
  value curl2 = splat(0), divergence = splat(0);
  UNROLL
  for (int a = 0; a < 3; a++) {
    const int b = (a + 1) % 3;
    out[MEAN_MOMENTUM + a] = rho * s->u[a];
    if (a < kind.dimensions) divergence += gradient[a][a];
    if (a < kind.dimensions && b < kind.dimensions)
      curl2 += (gradient[a][b] - gradient[b][a]) * (gradient[a][b] - gradient[b][a]);
  }
  out[MEAN_DENSITY] = s->density;
  out[MEAN_PRESSURE] = s->density + rho * s->temperature;
  out[MEAN_RHO_U2] = rho * uu;
  out[MEAN_CURL2] = curl2;
  out[MEAN_MU_CURL2] = mu * curl2;
  out[MEAN_MU_DIV2] = mu * divergence * divergence;
  out[MAX_U2_OVER_THETA] = kind.compressible ? uu / (1 + s->temperature) : uu;
  out[MAX_DENSITY_DEFICIT] = -s->density;
  out[MAX_TEMPERATURE_DEFICIT] = -s->temperature;
}

#endif
