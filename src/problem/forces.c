#include "problem/forces.h"

#include "base/error.h"
#include "problem/states.h"

#include <string.h>

bool force_changes(const flow_domain *domain) { return changes_with_time(&domain->acceleration); }

bool sponge_changes(const domain_boundary *b) {
  return b->sponge.strength > 0 && b->sponge.state.function && !b->sponge.state.steady;
}

bool forcing_changes(const flow_domain *domain) {
  FOR_EACH_BOUNDARY (b, domain)
    if (sponge_changes(b)) return true;
  return force_changes(domain);
}

icosa_status lattice_force(const flow_domain *domain, const double *position, double time,
                           double force[3], icosa_error *error) {
  TRY(acceleration_at_point(domain, position, time, force, error));
  for (int a = 0; a < 3; a++)
    force[a] *= domain->unit.time / domain->unit.speed;
  return ICOSA_OK;
}

bool uniform_force(const flow_domain *domain, int64_t step, double force[3]) {
  return domain->acceleration.formula.may_be_uniform &&
         lattice_force(domain, NULL, (double)step * domain->unit.time, force, &(icosa_error){0}) ==
             ICOSA_OK;
}

icosa_status sponge_targets(const flow_domain *domain, const double position[3], double time,
                            bool functions_only, double sums[STATE_MOMENTS], icosa_error *error) {
  memset(sums, 0, STATE_MOMENTS * sizeof *sums);
  FOR_EACH_BOUNDARY (b, domain) {
    const double rate = sponge_rate(domain, b, position) * domain->unit.time;
    if (rate == 0 || (functions_only && !b->sponge.state.function)) continue;
    icosa_state state;
    double target[STATE_MOMENTS];
    TRY(sponge_state_at(domain, b, position, time, &state, error));
    state_to_moments(domain, &state, true, target);
    for (int field = 0; field < STATE_MOMENTS; field++)
      sums[field] += rate * target[field];
  }
  return ICOSA_OK;
}
