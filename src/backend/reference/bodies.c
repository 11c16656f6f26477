/* The bodies of docs/method.md. */
#include "backend/reference/physics.h"

#include <math.h>

static double share_of(double x) { return fmax(0, fmin(1, x)); }

void describe_body(const step_plan *plan, surroundings *here) {
  here->solid = share_of(here->depth - SURFACE_DEPTH + 0.5);
  const double lost = (1 - BODY_CONDUCTIVITY) *
                      (plan->heats ? share_of(here->depth / (2 * SURFACE_DEPTH)) : here->solid);
  if (here->surface[SURFACE_TEMPERATURE] == 0) here->conductivity = 1 - lost;
  here->lost_viscosity = here->surface[SURFACE_SLIP] * (1 - BODY_CONDUCTIVITY) *
                         share_of(1 + (here->depth - SURFACE_DEPTH) / SLIPPING_DEPTH);
}

static double penalty(double G, double e) {
  return e > 0 ? MAX_PENALTY * G * e * e / (G * e * e + pow(1 - e, 2)) : 0;
}

static double holding_share(const step_plan *plan, const surroundings *here, double solid) {
  return here->surface[SURFACE_SLIP] > 0
             ? plan->positivity * share_of((here->depth - CORE_DEPTH) / SLIPPING_DEPTH)
             : solid;
}

static macroscopic pulled(const surroundings *here, const double slip[3], macroscopic s,
                          double along, double across) {
  const double *n = here->normal, part = dot(slip, n) / dot(n, n);
  for (int a = 0; a < 3; a++)
    s.u[a] -= along * (slip[a] - part * n[a]) + across * part * n[a];
  return s;
}

void penalise_node(const step_plan *plan, const surroundings *here, populations *p,
                   double kick[4]) {
  const macroscopic before = macroscopic_of(plan, p),
                    warm = {before.rho, .theta = fmax(before.theta, 0.1)};
  const double h = 1 / sqrt(dot(here->normal, here->normal)),
               held = here->surface[SURFACE_TEMPERATURE],
               nu = plan->viscosity * viscosity_ratio(plan, &warm) / before.rho,
               growth = GROWTH_PER_STEP2 / h * fmin(1 / h, LONGEST_SQUARED_STEP) + GROWTH_AT_REST +
                        GROWTH_PER_VISCOSITY * fmin(nu / h, 1),
               e = share_of(here->depth - SURFACE_DEPTH + 0.5 - growth / SKIN_SPACINGS),
               G = PENALTY_ALONG * fmax(nu, LEAST_STICKING_VISCOSITY * h) / (h * h),
               along = penalty(here->surface[SURFACE_SLIP] > 0 ? PENALTY_ACROSS / h : G,
                               holding_share(plan, here, e));
  double slip[3];
  for (int a = 0; a < 3; a++)
    slip[a] = before.u[a] - here->acceleration[a] / 2 - here->surface[a];
  macroscopic after = pulled(here, slip, before, along,
                             fmax(along, penalty(PENALTY_ACROSS / h, share_of(here->depth))));
  for (int a = 0; a < (plan->dimensions == 3 ? 3 : 2); a++) {
    kick[a] = after.u[a] - before.u[a];
    if (plan->compressible)
      after.theta += (pow(slip[a], 2) - pow(slip[a] + kick[a], 2)) / plan->two_cv;
  }
  const double width = SKIN_SPACINGS * SURFACE_DEPTH * h,
               x = fmin(1, here->depth / SURFACE_DEPTH - 1),
               heating = here->surface[SURFACE_HEAT_FLUX] * 15 / 16 * pow(1 - x * x, 2) / width;
  after.theta += kick[plan->dimensions] =
      held > 0 ? penalty(G * plan->gamma / plan->prandtl, e) * (held - after.theta)
               : heating / (before.rho * plan->two_cv / 2);
  swap_equilibrium(plan, &before, &after, p);
}

macroscopic start_in_body(const step_plan *plan, const surroundings *here, macroscopic s) {
  if (here->depth == 0) return s;
  const double *surface = here->surface, held = surface[SURFACE_TEMPERATURE];
  macroscopic blended =
      pulled(here, (double[]){s.u[0] - surface[0], s.u[1] - surface[1], s.u[2] - surface[2]}, s,
             holding_share(plan, here, here->solid), here->solid);
  if (held > 0) blended.theta += here->solid * (held - s.theta);
  blended.rho *= s.theta / blended.theta;
  return blended;
}
