#include "solver/steady/guess.h"

#include "base/error.h"
#include "input/flow_files.h"
#include "problem/states.h"
#include "solver/steady/level.h"

/* The nodes of the absorbing layers keep their state. */
static void fill_flow(const grid_level *level, const sampled_flow *guess, double *flow) {
  const flow_domain *domain = &level->solver->domain;
  const int dimensions = domain->set.dimensions;
#pragma omp parallel for num_threads(level->solver->plan->threads)
  for (int64_t node = 0; node < level->nodes; node++) {
    vector x;
    double v[ICOSA_STATE_ARRAYS], moments[STATE_MOMENTS];
    if (!level_position(level, node, &x)) continue;
    sampled_at(guess, x.at, v);
    const icosa_state state = {v[ICOSA_DENSITY],
                               {v[ICOSA_VELOCITY_X], v[ICOSA_VELOCITY_Y], v[ICOSA_VELOCITY_Z]},
                               .temperature = v[ICOSA_TEMPERATURE]};
    state_to_moments(domain, &state, true, moments);
    for (int field = 0; field < level->array.part.layers; field++)
      flow[field * level->nodes + node] = moments[field > dimensions ? MOMENT_TEMPERATURE : field];
  }
}

static icosa_status write_guess(icosa_solver *solver, const char *path, arena *memory,
                                icosa_error *error) {
  icosa_arrays arrays = {0};
  stored_mesh mesh = {0};
  sampled_flow guess;
  icosa_status status = flow_file_read(path, false, memory, &arrays, &mesh, error);
  if (status == ICOSA_OK)
    status = sampled_create(&arrays, &mesh, solver->domain.grid, memory, &guess, error);
  if (icosa_ranks_agree(status, error) != ICOSA_OK) return ICOSA_OK;
  grid_level level;
  TRY(level_create(solver, 0, memory, &level, error));
  double *flow = ARENA_NEW(memory, double, level.values);
  if (!flow) return OUT_OF_MEMORY(error);
  TRY(level_read_state(&level, flow, error));
  fill_flow(&level, &guess, flow);
  return level_write_state(&level, flow, error);
}

icosa_status take_guess(icosa_solver *solver, const char *path, icosa_error *error) {
  arena memory = {0};
  const icosa_status status =
      solver->domain.problem.time.steady > 0 ? write_guess(solver, path, &memory, error) : ICOSA_OK;
  arena_free(&memory);
  return status;
}
