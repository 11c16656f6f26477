#include "solver/steady/level.h"

#include "base/error.h"
#include "parallel/ranks.h"

/* The steps of a gap are even, since the order of the axes alternates. */
icosa_status level_create(icosa_solver *solver, double span, arena *memory, grid_level *level,
                          icosa_error *error) {
  *level = (grid_level){solver, subdomain_array(solver->sub, KEPT_MEAN, 0),
                        .gap = 2 * (int)fmin(1e6, fmax(1, round(span / solver->domain.unit.time /
                                                                (2 * SAMPLES_A_SPAN)))),
                        .passing = arena_alloc(memory, subdomain_layer_bytes(solver->sub), 1)};
  const int *count = level->array.part.count;
  level->nodes = (int64_t)count[0] * count[1] * count[2],
  level->values = level->nodes * level->array.part.layers;
  return level->passing ? ICOSA_OK : OUT_OF_MEMORY(error);
}

static icosa_status update_mean(const grid_level *level, mean_task task, icosa_error *error) {
  return level->solver->engine->ops->update_mean(level->solver->engine, task, error);
}

/* The second half of the span counts, weighted by half a period of a sine. */
icosa_status level_sample(const grid_level *level, int sample, icosa_error *error) {
  double weight = 0, sum = 0;
  for (int i = SAMPLES_A_SPAN / 2; i <= sample; i++)
    sum += weight = -sin(2 * M_PI * (i + 0.5) / SAMPLES_A_SPAN);
  return sum == 0 ? ICOSA_OK : update_mean(level, (mean_task){weight / sum, false}, error);
}

icosa_status level_read_mean(const grid_level *level, double *flow, icosa_error *error) {
  for (kept_array array = level->array; array.part.layer < array.part.layers; array.part.layer++) {
    TRY(subdomain_copy_layer(level->solver->sub, &array, level->passing, TO_HOST, error));
    for (int64_t i = 0; i < level->nodes; i++)
      *flow++ = plan_get(level->solver->plan, level->passing, i);
  }
  return ICOSA_OK;
}

icosa_status level_read_state(const grid_level *level, double *flow, icosa_error *error) {
  TRY(update_mean(level, (mean_task){1, false}, error));
  return level_read_mean(level, flow, error);
}

icosa_status level_write_state(const grid_level *level, const double *flow, icosa_error *error) {
  for (kept_array array = level->array; array.part.layer < array.part.layers; array.part.layer++) {
    for (int64_t i = 0; i < level->nodes; i++)
      plan_put(level->solver->plan, level->passing, i, *flow++);
    TRY(subdomain_copy_layer(level->solver->sub, &array, level->passing, FROM_HOST, error));
  }
  level->solver->checked.step = -1;
  return update_mean(level, (mean_task){0, true}, error);
}

/* Gives the node's numbers along the axes of the box, or of the mesh. */
static bool find_in_box(const grid_level *level, int64_t node, int index[3]) {
  const flow_grid *grid = level->solver->domain.grid;
  const array_part *part = &level->array.part;
  bool inside = true;
  for (int a = 0; a < 3; node /= part->count[a++]) {
    index[a] = (part->first[a] + (int)(node % part->count[a])) % part->all[a] -
               grid->layer_cells[a][0] * grid->cell.stride;
    inside &= index[a] >= 0 && index[a] < grid->nodes[a];
  }
  return inside;
}

bool level_position(const grid_level *level, int64_t node, vector *position) {
  const flow_grid *grid = level->solver->domain.grid;
  int index[3];
  if (!find_in_box(level, node, index)) return false;
  for (int a = 0; a < 3; a++)
    position->at[a] = grid_coordinate(grid, a, ICOSA_AT_NODES, index[grid->mesh && a == 1 ? 0 : a]);
  return true;
}

icosa_status level_distance(const grid_level *level, const double *flow, const double *other,
                            double *distance, icosa_error *error) {
  const step_plan *plan = level->solver->plan;
  double most2 = 0;
#pragma omp parallel for num_threads(plan->threads) reduction(max : most2)
  for (int64_t node = 0; node < level->nodes; node++) {
    double sum = 0;
    for (int64_t a = 0, i = node + level->nodes; a < plan->dimensions; a++, i += level->nodes)
      sum += pow(flow[i] - (other ? other[i] : -plan->frame[a]), 2);
    if (!(sum <= most2) && find_in_box(level, node, (int[3]){0}))
      most2 = isnan(sum) ? INFINITY : sum;
  }
  *distance = sqrt(most2);
  return ranks_max(distance, 1, error);
}
