/* The bodies of docs/method.md. */
#include "backend/reference/physics.h"

#include <math.h>

void describe_body(const step_plan *plan, surroundings *here) {
  const double B = here->penalty / MAX_PENALTY;
  const bool adiabatic = here->surface[SURFACE_TEMPERATURE] == 0;
  here->solid = sqrt(B) / (sqrt(B) + sqrt(plan->surface_ratio * (1 - B)));
  here->heat_penalty = adiabatic ? 0 : here->penalty / (B + (1 - B) * plan->prandtl / plan->gamma);
  if (fabs(here->heat_penalty - 1) < PENALTY_GAP) here->heat_penalty = 1 + PENALTY_GAP;
  if (adiabatic) here->conductivity = 1 - (1 - BODY_CONDUCTIVITY) * here->solid;
  for (int a = 0; a < 3; a++)
    here->acceleration[a] *= 1 - here->solid;
}

static macroscopic penalised(const surroundings *here, macroscopic s, double penalty,
                             double heat_penalty) {
  for (int a = 0; a < 3; a++)
    s.u[a] += penalty * (here->surface[a] - s.u[a]);
  s.theta += heat_penalty * (here->surface[SURFACE_TEMPERATURE] - s.theta);
  return s;
}

void penalise_node(const step_plan *plan, const surroundings *here, populations *p) {
  const macroscopic before = macroscopic_of(plan, p);
  macroscopic after = penalised(here, before, here->penalty, 0);
  for (int a = 0; a < 3 && plan->compressible; a++)
    after.theta +=
        (pow(before.u[a] - here->surface[a], 2) - pow(after.u[a] - here->surface[a], 2)) /
        plan->two_cv;
  after = penalised(here, after, 0, here->heat_penalty);
  swap_equilibrium(plan, &before, &after, p);
}

macroscopic halfway_back(const surroundings *here, macroscopic s) {
  return penalised(here, s, here->penalty / (here->penalty - 1) / 2,
                   here->heat_penalty / (here->heat_penalty - 1) / 2);
}

macroscopic start_in_body(const surroundings *here, macroscopic s) {
  macroscopic blended = penalised(here, s, here->solid, here->heat_penalty > 0 ? here->solid : 0);
  blended.rho *= s.theta / blended.theta;
  return penalised(here, blended, here->penalty, here->heat_penalty);
}
