/* The incoming wave at an open boundary, as in docs/method.md. */
#include "backend/reference/physics.h"

static double wave_of(const face_node *face, const macroscopic *s, const macroscopic *from,
                      double z) {
  return pressure_of(s) - pressure_of(from) -
         z * normal_of(face) * (s->u[face->axis] - from->u[face->axis]);
}

static double squared_speed(const step_plan *plan, const macroscopic *s) {
  return pow(s->u[0] + plan->frame[0], 2) + pow(s->u[1] + plan->frame[1], 2) +
         pow(s->u[2] + plan->frame[2], 2);
}

static double minmod(double a, double b) { return a * b <= 0 ? 0 : fabs(a) < fabs(b) ? a : b; }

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

static double carrying_speed(const step_plan *plan, const face_node *face, double leaving,
                             double passing) {
  const macroscopic *edge = &face->edge, *stream = &face->given;
  const double c = sound_of(plan, edge), p = pressure_of(edge) - pressure_of(stream);
  double du[3];
  for (int a = 0; a < 3; a++)
    du[a] = edge->rho * c * (edge->u[a] - stream->u[a]);
  const double sound = pow(fmin(1, 2 * p * p / (p * p + dot(du, du) + 1e-30)), 2);
  const double slanting = passing * SLANTING_SOUND * c;
  return fmax(0, outward_speed(plan, face, stream) * (1 + leaving * sound) + slanting);
}

static void carry_wave(const step_plan *plan, const populations *cell, const face_node *face,
                       double held[HELD_FIELDS]) {
  const axis_plan *axis = &plan->axis[face->axis];
  const macroscopic *edge = &face->edge, *stream = &face->given,
                    second = macroscopic_of(plan, &cell[1]);
  const bool outflow = face->kind != FACE_FREE_STREAM;
  const double c = sound_of(plan, edge), z = edge->rho * c,
               drift = outward_speed(plan, face, stream);
  const double speed2 = squared_speed(plan, stream) + pow(STILL_MACH * sound_of(plan, stream), 2);
  const double leaving = drift > 0 ? fmin(1, 4 * drift * drift / speed2) : 0;
  const double along = fmin(1, 4 * fmax(0, squared_speed(plan, stream) - drift * drift) / speed2);
  const double passing = (1 - leaving) * (outflow ? along : 1);
  const double speed = carrying_speed(plan, face, leaving, passing),
               nu = speed / (face->distance[1] + 1);
  const double wave = held[HELD_WAVE], inner = wave_of(face, &second, stream, z);
  const double before = held[HELD_INNER_WAVE], inertia = 1 - INNER_WEIGHT + nu / 2;
  const double boxed = ((1 - INNER_WEIGHT - nu / 2) * wave + (nu / 2 - INNER_WEIGHT) * inner +
                        (nu / 2 + INNER_WEIGHT) * before) /
                       inertia;
  held[HELD_AGE] =
      fmin(2, held[HELD_AGE] + c / (2 * face->distance[axis->grid.cell.points - 1] + 2));
  const double carried =
      fmax(0, held[HELD_AGE] - 1) * (leaving + passing) * (boxed - wave) - held[HELD_STANDING];
  const double fading =
      axis->averaging_rate * passing * PASSING_RELAXATION * speed / c * wave / inertia;
  const double penalty =
      outflow
          ? axis->averaging_rate * (z * (outward_speed(plan, face, edge) - drift) + wave)
          : axis->averaging_rate * leaving * minmod(wave, pressure_of(edge) - pressure_of(stream)) +
                fading;
  if (outflow) held[MOMENT_VELOCITY + face->axis] += normal_of(face) * penalty / z;
  held[HELD_WAVE] += carried - (outflow ? fading : penalty);
  held[HELD_INNER_WAVE] = inner;
  held[HELD_STANDING] += axis->averaging_rate * minmod(carried, penalty);
  if (squared_speed(plan, edge) >= c * c || at_shock(edge, stream))
    held[HELD_WAVE] = held[HELD_STANDING] = held[HELD_AGE] = 0;
}

void find_wave(const step_plan *plan, const populations *cell, double *held, int64_t stride,
               face_node *face) {
  face->wave =
      face->kind == FACE_EXTRAPOLATE
          ? wave_over_cell(plan, cell, face)
          : wave_of(face, &face->edge, &face->given, face->edge.rho * sound_of(plan, &face->edge));
  if (!(1U << face->kind & CARRYING_FACES)) return;
  double fields[HELD_FIELDS];
  for (int i = 0; i < HELD_FIELDS; i++)
    fields[i] = held[i * stride];
  carry_wave(plan, cell, face, fields);
  for (int i = 0; i < HELD_FIELDS; i++)
    held[i * stride] = fields[i];
  face->wave -= fields[HELD_WAVE];
}
