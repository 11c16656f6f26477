/* What an open boundary reads from the flow, and keeps from step to step. */
#include "backend/reference/physics.h"

static double wave_of(const face_node *face, const macroscopic *s, const macroscopic *from,
                      double z) {
  return pressure_of(s) - pressure_of(from) -
         z * normal_of(face) * (s->u[face->axis] - from->u[face->axis]);
}

static double wave_over_cell(const step_plan *plan, const populations *cell,
                             const face_node *face) {
  const int n = face->axis, last = plan->axis[n].grid.cell.points - 1;
  const macroscopic *edge = &face->edge, first = macroscopic_of(plan, &cell[last]);
  const departure d = departure_of(plan, cell, edge->u);
  const double shear =
      2 * (fabs(d.P[n][(n + 1) % 3]) + fabs(d.P[n][(n + 2) % 3])) / pressure_of(edge);
  const double stretching =
      fabs(edge->u[n] - first.u[n]) / (face->distance[last] - face->distance[0]);
  const double thin = fmin(1, fmax(0, shear / (THIN_LAYER_RATIO * stretching + 1e-30) - 1));
  const double z2 = edge->rho * sound_of(plan, edge) * first.rho * sound_of(plan, &first);
  return wave_of(face, edge, &first, (1 - thin) * sqrt(fmax(0, z2)));
}

void look_inwards(const step_plan *plan, const populations *cell, double *held, int64_t stride,
                  face_node *face) {
  const int a = face->axis;
  const macroscopic *edge = &face->edge;
  const double rate = plan->axis[a].face[face->side].averaging_rate, c = sound_of(plan, edge),
               z = edge->rho * c, p = pressure_of(edge);
  face->wave = face->kind == FACE_EXTRAPOLATE ? wave_over_cell(plan, cell, face)
                                              : wave_of(face, edge, &face->given, z);
  if (face->kind == FACE_OUTFLOW)
    held[(MOMENT_VELOCITY + a) * stride] += rate * (edge->u[a] - face->given.u[a]);
  if (face->kind != FACE_INFLOW) return;
  double mean = held[HELD_IS_SET * stride] != 0 ? 1 + held[HELD_PRESSURE * stride] : p;
  mean += rate * (p - mean);
  face->lag = fmax(-MAX_INFLOW_LAG, fmin(MAX_INFLOW_LAG, mean / p - 1));
  held[HELD_PRESSURE * stride] = p * (1 + face->lag) - 1, held[HELD_IS_SET * stride] = 1;
}
