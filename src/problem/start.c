#include "problem/start.h"

#include "base/error.h"
#include "input/flow_files.h"

static icosa_status create_sampled(flow_domain *domain, icosa_error *error) {
  const icosa_problem *problem = &domain->problem;
  if (problem->initial.function || (problem->initial_file && problem->initial_arrays))
    return BAD_INPUT(error, "give one of a function, a file and arrays");
  const flow_grid *grid = domain->grid;
  icosa_arrays read = {0};
  stored_mesh mesh = {0};
  if (problem->initial_arrays && problem->initial_arrays->on_mesh) {
    if (!grid->mesh) return BAD_INPUT(error, "its values are on a mesh, and the grid is a box");
    mesh = (stored_mesh){grid->mesh->cell_count, problem->order, grid->mesh->cells,
                         problem->axes[2].cells, grid->edges[2]};
  }
  if (problem->initial_file)
    TRY(flow_file_read(problem->initial_file, problem->file_is_xyz, &domain->memory, &read, &mesh,
                       error));
  domain->sampled_start = ARENA_NEW(&domain->memory, sampled_flow, 1);
  if (!domain->sampled_start) return OUT_OF_MEMORY(error);
  TRY(sampled_create(problem->initial_file ? &read : problem->initial_arrays, &mesh, grid,
                     &domain->memory, domain->sampled_start, error));
  const icosa_state *given = &problem->initial.uniform;
  const bool has_temperature = given->temperature > 0 || given->pressure > 0 ||
                               domain->sampled_start->arrays.values[ICOSA_TEMPERATURE];
  if (!domain->sampled_start->pressure_is_gauge || !problem->fluid.compressible || has_temperature)
    return ICOSA_OK;
  return BAD_INPUT(
      error,
      "its pressure is not positive everywhere, so it is a gauge pressure; give T beside it");
}

icosa_status start_create(flow_domain *domain, icosa_error *error) {
  const icosa_problem *problem = &domain->problem;
  if ((problem->initial_file || problem->initial_arrays) &&
      create_sampled(domain, error) != ICOSA_OK) {
    error_add_context(error, "initial%s%s", problem->initial_file ? ".file = " : "",
                      problem->initial_file ? problem->initial_file : "");
    return error->status;
  }
  if (!problem->turbulence.spectrum.function ||
      random_field_create(&problem->turbulence, domain->grid, problem->order,
                          domain->set.dimensions, &domain->memory, &domain->turbulence,
                          error) == ICOSA_OK)
    return ICOSA_OK;
  error_add_context(error, "turbulence");
  return error->status;
}

icosa_state sampled_state(const flow_domain *domain, const double position[3]) {
  const icosa_state *given = &domain->problem.initial.uniform;
  double values[ICOSA_STATE_ARRAYS];
  sampled_at(domain->sampled_start, position, values);
  icosa_state state = *given;
  for (int a = 0; a < domain->set.dimensions; a++)
    state.velocity[a] += values[ICOSA_VELOCITY_X + a];
  const bool gas = domain->problem.fluid.compressible;
  const sampled_flow *flow = domain->sampled_start;
  /* Where the case sets the speed of sound, the density follows from the pressure's variation,
   * which is what balances the velocity. */
  const double temperature = gas ? given->temperature : 1;
  if (flow->arrays.values[ICOSA_PRESSURE] && temperature > 0 && given->density == 0 &&
      given->pressure == 0) {
    const double sound2 = domain_gas_constant(domain) * temperature,
                 mean = flow->means[ICOSA_PRESSURE];
    const double density = flow->arrays.values[ICOSA_DENSITY] ? flow->means[ICOSA_DENSITY]
                           : flow->pressure_is_gauge          ? 1
                                                              : mean / sound2;
    state.density = density + (values[ICOSA_PRESSURE] - mean) / sound2;
    return state;
  }
  /* The temperature comes last, since that of an isothermal run means nothing. */
  double *const members[] = {&state.density, &state.pressure, &state.temperature};
  const double read[] = {values[ICOSA_DENSITY],
                         flow->pressure_is_gauge ? 0 : values[ICOSA_PRESSURE],
                         gas ? values[ICOSA_TEMPERATURE] : 0};
  int lacking = 1 + gas - (state.density != 0) - (state.pressure != 0) - (state.temperature != 0);
  for (int i = 0; i < 3 && lacking > 0; i++)
    if (*members[i] == 0 && read[i] != 0) *members[i] = read[i], lacking--;
  return state;
}
