#include "problem/half_precision.h"

#include "base/error.h"
#include "problem/states.h"

#include <string.h>

/* A population keeps three digits of its distance from the reference state. So that distance must
 * stay well below the least pressure, and must not dwarf the flow's own variation. */
static const double MAX_RATIO = 4, MAX_OFFSET_OVER_SIGNAL = 10;

const char *obstacle_to_half(const icosa_problem *problem, const char *path) {
  if (problem->mesh.file) return "it is for a box, and the grid is a mesh";
  if (path && strcmp(path, "gemm") == 0) return "the path gemm has none";
  return problem->scheme.positivity == ICOSA_ON
             ? "16 bits cannot carry strong shocks, nor the limiter that they need"
             : NULL;
}

static double ratio_of(const icosa_state *at, extreme least) {
  return least == MIN_PRESSURE ? at[MAX_PRESSURE].pressure / at[MIN_PRESSURE].pressure
                               : at[MAX_TEMPERATURE].temperature / at[MIN_TEMPERATURE].temperature;
}

static const char *obstacle_in_flow(const flow_domain *domain, const expected_states *expected) {
  const icosa_state *at = expected->all.at;
  if (fmax(ratio_of(at, MIN_PRESSURE), ratio_of(at, MIN_TEMPERATURE)) > MAX_RATIO)
    return "the pressure or the temperature varies by more than a factor of 4, which 16 bits "
           "cannot carry";
  double offset = 0, signal = length_of(vector_of(domain->problem.acceleration)) > 0
                                  ? 0
                                  : ratio_of(at, MIN_PRESSURE) - 1;
  for (int a = 0; a < 3; a++)
    signal = fmax(signal, (at[MAX_VELOCITY + a].velocity[a] - at[MIN_VELOCITY + a].velocity[a]) /
                              domain->unit.speed);
  for (const icosa_state *s = at; s < at + EXTREME_STATES; s++) {
    double moments[STATE_MOMENTS];
    state_to_moments(domain, s, true, moments);
    for (int i = 0; i < STATE_MOMENTS; i++)
      offset = fmax(offset, fabs(moments[i]));
  }
  return signal > 0 && offset > MAX_OFFSET_OVER_SIGNAL * signal
             ? "the flow's variation is so weak beside its mean velocity, density or temperature "
               "that 16 bits would drown it"
             : NULL;
}

icosa_status require_fit_for_half(const flow_domain *domain, const expected_states *expected,
                                  const char *path, icosa_error *error) {
  if (!domain->stores_half) return ICOSA_OK;
  const char *obstacle = obstacle_to_half(&domain->problem, path);
  if (!obstacle) obstacle = obstacle_in_flow(domain, expected);
  return obstacle
             ? BAD_INPUT(error, "half precision: %s; take single or double precision", obstacle)
             : ICOSA_OK;
}
