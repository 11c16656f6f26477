/* The bodies of docs/method.md. */
#include "backend/reference/physics.h"

#include <math.h>

void describe_body(const step_plan *plan, surroundings *here) {
  const double B = here->pull / MOST_PULL;
  const bool adiabatic = here->surface[SURFACE_TEMPERATURE] == 0;
  here->solid = sqrt(B) / (sqrt(B) + sqrt(plan->surface_odds * (1 - B)));
  here->heat_pull = adiabatic ? 0 : here->pull / (B + (1 - B) * plan->prandtl / plan->gamma);
  if (fabs(here->heat_pull - 1) < PULL_GAP) here->heat_pull = 1 + PULL_GAP;
  if (adiabatic) here->conductivity = 1 - (1 - BODY_CONDUCTIVITY) * here->solid;
  for (int a = 0; a < 3; a++)
    here->acceleration[a] *= 1 - here->solid;
}

static macroscopic pulled(const surroundings *here, macroscopic s, double pull, double heat_pull) {
  for (int a = 0; a < 3; a++)
    s.u[a] += pull * (here->surface[a] - s.u[a]);
  s.theta += heat_pull * (here->surface[SURFACE_TEMPERATURE] - s.theta);
  return s;
}

void pull_node(const step_plan *plan, const surroundings *here, populations *p) {
  const macroscopic before = macroscopic_of(plan, p);
  macroscopic after = pulled(here, before, here->pull, 0);
  for (int a = 0; a < 3 && plan->compressible; a++)
    after.theta +=
        (pow(before.u[a] - here->surface[a], 2) - pow(after.u[a] - here->surface[a], 2)) /
        plan->two_cv;
  after = pulled(here, after, 0, here->heat_pull);
  swap_equilibrium(plan, &before, &after, p);
}

macroscopic halfway_back(const surroundings *here, macroscopic s) {
  return pulled(here, s, here->pull / (here->pull - 1) / 2,
                here->heat_pull / (here->heat_pull - 1) / 2);
}

macroscopic start_in_body(const surroundings *here, macroscopic s) {
  macroscopic blended = pulled(here, s, here->solid, here->heat_pull > 0 ? here->solid : 0);
  blended.rho *= s.theta / blended.theta;
  return pulled(here, blended, here->pull, here->heat_pull);
}
