#include "problem/reference.h"

#include "base/error.h"
#include "problem/boundaries.h"
#include "problem/require.h"
#include "problem/states.h"

/* The state on the first boundary of the first of these types that there is, or else the initial
 * state in a corner. The list ends with ICOSA_PERIODIC. */
static icosa_status find_stream(const flow_domain *domain, const icosa_boundary_type *types,
                                icosa_state *state, icosa_error *error) {
  for (; *types; types++)
    FOR_EACH_BOUNDARY (b, domain)
      FOR_EACH_CONDITION (c, b) {
        if (c->type != *types) continue;
        const node_sample sample = grid_sample(domain->grid, 64, b->number);
        const boundary_point point = sampled_boundary_point(domain, &sample, sample.total / 2);
        boundary_values values;
        TRY(boundary_values_at(domain, c, &point, 0, &values, error));
        return *state = values.state, ICOSA_OK;
      }
  return initial_state_at(domain, domain->grid->from, state, error);
}

static double usual_area(const flow_domain *domain, double length) {
  const icosa_problem *problem = &domain->problem;
  bool is_extruded = domain->grid->mesh || problem->body_count > 0;
  for (int i = 0; i < problem->body_count; i++)
    is_extruded &= problem->bodies[i].shape == ICOSA_OUTLINE;
  return length * (is_extruded || domain->grid->dimensions == 2 ? domain->grid->length[2] : length);
}

icosa_status complete_reference(flow_domain *domain, icosa_error *error) {
  icosa_reference *r = &domain->problem.reference;
  if (r->speed == 0) return ICOSA_OK;
  TRY(require_positive("reference.speed", r->speed, error));
  TRY(require_positive("reference.density", r->density, error));
  TRY(require_positive("reference.length", r->length, error));
  TRY(require_not_negative("reference.area", r->area, error));
  TRY(require_not_negative("reference.pressure", r->pressure, error));
  TRY(require_not_negative("reference.temperature", r->temperature, error));
  TRY(require_vector("reference.center", r->center, domain->grid->dimensions, error));
  TRY(require_vector("reference.direction", r->direction, domain->grid->dimensions, error));
  const double length = length_of(vector_of(r->direction));
  for (int a = 0; a < 3; a++)
    r->direction[a] = length > 0 ? r->direction[a] / length : a == 0;
  if (r->area == 0) r->area = usual_area(domain, r->length);
  icosa_state outside, upstream;
  TRY(find_stream(domain,
                  (icosa_boundary_type[]){ICOSA_FAR_FIELD, ICOSA_OUTFLOW, ICOSA_FIXED_PRESSURE,
                                          ICOSA_INFLOW, ICOSA_PERIODIC},
                  &outside, error));
  TRY(find_stream(
      domain,
      (icosa_boundary_type[]){ICOSA_INFLOW, ICOSA_FAR_FIELD, ICOSA_TOTAL_INFLOW, ICOSA_PERIODIC},
      &upstream, error));
  if (r->pressure == 0)
    r->pressure = outside.density * domain_gas_constant(domain) * outside.temperature;
  if (r->temperature == 0) r->temperature = upstream.temperature;
  return ICOSA_OK;
}
