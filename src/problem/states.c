#include "problem/states.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/require.h"
#include "problem/start.h"

#include <math.h>
#include <stdio.h>

static icosa_status complete_state(const flow_domain *domain, icosa_state *state,
                                   icosa_error *error) {
  const double gas_constant = domain_gas_constant(domain);
  const bool compressible = domain->problem.fluid.compressible;
  if (state->pressure != 0) TRY(require_positive("the pressure p", state->pressure, error));
  if (state->pressure != 0 && state->temperature == 0 && state->density != 0) {
    if (!compressible) return BAD_INPUT(error, "an isothermal fluid takes either rho or p");
    state->temperature = state->pressure / (gas_constant * state->density);
  }
  if (state->temperature == 0 && domain->default_temperature == 0)
    return BAD_INPUT(error, "it has no temperature: give T, or both rho and p, or else a "
                            "fluid.reference_temperature");
  if (state->pressure != 0 && state->temperature > 0)
    state->density = state->pressure / (gas_constant * state->temperature);
  TRY(require_positive("the density rho", state->density, error));
  TRY(require_positive("the temperature T", state->temperature, error));
  if (!compressible && state->temperature != 1)
    return BAD_INPUT(error, "T = %g: an isothermal fluid has no temperature to set",
                     state->temperature);
  state->pressure = state->density * gas_constant * state->temperature;
  const double *velocity = state->velocity;
  for (int a = 0; a < 3; a++)
    if (!isfinite(velocity[a]) || (a >= domain->set.dimensions && velocity[a] != 0))
      return BAD_INPUT(error, "the velocity %c = %g: must be %s", "uvw"[a], velocity[a],
                       isfinite(velocity[a]) ? "0 on a 2-D grid" : "finite, not NaN or infinite");
  return ICOSA_OK;
}

icosa_status error_at(icosa_error *error, const char *key, const double position[3], double time) {
  char when[40] = "";
  if (time != 0) snprintf(when, sizeof when, " and time %g", time);
  error_add_context(error, "%s at (%g, %g, %g)%s", key, position[0], position[1], position[2],
                    when);
  return error->status;
}

icosa_status flow_state_at(const flow_domain *domain, const icosa_flow *flow, const char *key,
                           const double position[3], double time, icosa_state *state,
                           icosa_error *error) {
  *state = flow->function ? (icosa_state){0} : flow->uniform;
  if (state->temperature == 0 && (state->pressure == 0 || state->density == 0))
    state->temperature = domain->default_temperature;
  if (state->density == 0 && state->pressure == 0) state->density = 1;
  icosa_status status =
      flow->function ? flow->function(flow->context, position, time, state, error) : ICOSA_OK;
  if (status == ICOSA_OK) status = complete_state(domain, state, error);
  if (status == ICOSA_OK) return ICOSA_OK;
  error->status = status;
  if (flow->function) return error_at(error, key, position, time);
  error_add_context(error, "%s", key);
  return status;
}

icosa_status initial_state_at(const flow_domain *domain, const double position[3],
                              icosa_state *state, icosa_error *error) {
  const icosa_flow flow = domain->sampled_start
                              ? (icosa_flow){.uniform = sampled_state(domain, position)}
                              : domain->problem.initial;
  TRY(flow_state_at(domain, &flow, "initial", position, 0, state, error));
  if (domain->turbulence) random_field_add(domain->turbulence, position, state->velocity);
  return ICOSA_OK;
}

icosa_status given_value_at(const given_value *given, const double position[3], double time,
                            double value[3], icosa_error *error) {
  const icosa_formula *formula = &given->formula;
  for (int a = 0; a < 3; a++)
    value[a] = formula->function ? 0 : given->constant[a];
  if (!formula->function) return ICOSA_OK;
  const icosa_status status = formula->function(formula->context, position, time, value, error);
  return status == ICOSA_OK ? status : (error->status = status);
}

icosa_status acceleration_at_point(const flow_domain *domain, const double position[3], double time,
                                   double acceleration[3], icosa_error *error) {
  if (given_value_at(&domain->acceleration, position, time, acceleration, error) == ICOSA_OK &&
      require_vector("its value", acceleration, domain->set.dimensions, error) == ICOSA_OK)
    return ICOSA_OK;
  return position ? error_at(error, "acceleration", position, time) : error->status;
}

double sponge_rate(const flow_domain *domain, const domain_boundary *b, const double position[3]) {
  if (b->sponge.strength == 0) return 0;
  const double depth =
      fmax(0, 1 - grid_boundary_distance(domain->grid, b->number, position) / b->sponge.width);
  return b->sponge.strength * depth * depth;
}

icosa_status sponge_state_at(const flow_domain *domain, const domain_boundary *b,
                             const double position[3], double time, icosa_state *state,
                             icosa_error *error) {
  return flow_state_at(domain, &b->sponge.state, b->sponge_key, position, time, state, error);
}

void state_to_moments(const flow_domain *domain, const icosa_state *state, bool in_frame,
                      double moments[STATE_MOMENTS]) {
  const unit_scales *unit = &domain->unit;
  moments[MOMENT_DENSITY] = state->density / unit->density - 1;
  for (int a = 0; a < 3; a++)
    moments[MOMENT_VELOCITY + a] =
        (state->velocity[a] - in_frame * domain->problem.scheme.frame[a]) / unit->speed;
  moments[MOMENT_TEMPERATURE] = state->temperature / unit->temperature - 1;
}

double state_speed(const icosa_state *state) {
  return hypot(hypot(state->velocity[0], state->velocity[1]), state->velocity[2]);
}

double state_sound_speed(const flow_domain *domain, const icosa_state *state) {
  return sqrt(domain_gamma(domain) * state->pressure / state->density);
}

double state_mach(const flow_domain *domain, const icosa_state *state) {
  return state_speed(state) / state_sound_speed(domain, state);
}

void set_unit_density(flow_domain *domain, double density) {
  domain->unit.density = density;
  domain->derived.relaxation_time = domain_viscosity(domain) + 0.5;
}

icosa_status choose_unit_density(flow_domain *domain, icosa_error *error) {
  enum { SAMPLES_PER_AXIS = 8 };
  const node_sample sample = grid_centred_sample(domain->grid, SAMPLES_PER_AXIS),
                    first = grid_sample(domain->grid, 1, -1);

  /* A checkpoint holds the result, so neither the samples nor their sum's rounding may change. */
  double position[3], mean = 0;
  icosa_state corner, state;
  sample_position(&first, 0, position);
  TRY(initial_state_at(domain, position, &corner, error));
  for (int i = 0; i < sample.total; i++) {
    sample_position(&sample, i, position);
    TRY(initial_state_at(domain, position, &state, error));
    mean += (1 + (state.density / corner.density - 1)) / sample.total;
  }
  mean *= corner.density;
  const double scale = pow(10, 2 - floor(log10(mean)));
  set_unit_density(domain, round(mean * scale) / scale);
  return ICOSA_OK;
}
