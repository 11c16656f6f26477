/* What the diagnostics sum and maximise at one quadrature point. */
#pragma once

#include "subgrid_models.h"
#include "totals.h"

/* `moments` are those of fields.h, and gradient[a][b] is the derivative of u_a along axis b. The
 * noise is left at 0. Bodies count for nothing. */
INLINE void integrands(const model *m, const real *moments, int64_t stride, value gradient[3][3],
                       value out[TOTALS], const fluid_kind kind) {
  const flow_state state = load_state(moments, stride, kind), *s = &state;
  const value rho1 = s->density, theta1 = s->temperature, rho = 1 + rho1, theta = 1 + theta1;
  const value *u = s->u, uu = dot(u, u, kind), mu = relative_viscosity(m, s, kind);
  const real heat_capacity = kind.compressible ? m->two_cv / 2 : 0;
  value curl2 = splat(0), divergence = splat(0);
  UNROLL
  for (int a = 0; a < 3; a++) {
    const int b = (a + 1) % 3;

    if (a < kind.dimensions) divergence += gradient[a][a];
    if (a < kind.dimensions && b < kind.dimensions)
      curl2 += (gradient[a][b] - gradient[b][a]) * (gradient[a][b] - gradient[b][a]);
  }
  const value div2 = divergence * divergence;
  const value added =
      m->shock_capturing ? load(moments + MOMENT_SENSOR * stride) * rho * theta : splat(0);
  value eddy = splat(0), stretching = eddy;
  if (m->eddy_field >= 0)
    eddy = rho * load(moments + MOMENT_EDDY * stride),
    stretching = 2 * squared_symmetric_part(gradient, divergence);
  ALL_TOTALS(TOTAL_AT_POINT)
  out[MEAN_SOLID] = splat(0);
  if (m->body_field < 0) return;
  const value solid = load(moments + MOMENT_SOLID * stride);
  UNROLL
  for (int i = 0; i < TOTALS; i++)
    out[i] = i < MEANS ? out[i] * (1 - solid) : if_less(solid, splat((real)0.5), out[i], splat(-1));
  out[MEAN_SOLID] = solid;
}
