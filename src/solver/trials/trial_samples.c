#include "solver/trials/trial_samples.h"

#include "backend/host.h"
#include "base/error.h"
#include "grid/box/snapshot.h"

typedef struct {
  icosa_solver *solver;
  arena *memory;
  double scale[ICOSA_QUANTITIES], largest;
} comparison;

/* Rounding leaves a slope wrong by a share of the velocity over the finest spacing. */
static void find_scales(comparison *c) {
  const flow_domain *domain = &c->solver->domain;
  double finest = INFINITY;
  for (int a = 0; a < domain->set.dimensions; a++)
    finest = fmin(finest, domain->grid->smallest_cell[a] / pow(domain->problem.order, 2));
  for (int q = 0; q < ICOSA_QUANTITIES; q++)
    c->scale[q] = NEEDS_GRADIENTS(q) ? pow(1 / finest, 1 + (q == ICOSA_Q_CRITERION)) : 1;
}

static void note(comparison *c, int quantity, double found, double expected) {
  const double difference = fabs(found - expected) / fmax(c->scale[quantity], fabs(expected));
  c->largest = isnan(difference) ? INFINITY : fmax(c->largest, difference);
}

/* The positions run from one end of each axis to the other, out of order. */
static icosa_status compare_points(comparison *c, point_request request, icosa_error *error) {
  icosa_quantity all[ICOSA_QUANTITIES];
  for (icosa_quantity q = 0; q < ICOSA_QUANTITIES; q++)
    all[q] = q;
  request.quantities = ICOSA_QUANTITIES, request.wanted = all;
  for (int a = 0; a < 3; a++) {
    const flow_grid *grid = c->solver->domain.grid;
    axis_point *points = ARENA_NEW(c->memory, axis_point, request.count[a]);
    if (!points) return OUT_OF_MEMORY(error);
    for (int i = 0; i < request.count[a]; i++) {
      const double share = i == 1 ? 0 : i == 2 ? 1 : fmod((i + 1) * (0.97 - 0.13 * a), 1);
      points[i] = locate(box_of(c->solver->sub), a, grid->from[a] + share * grid->length[a]);
    }
    request.points[a] = points;
  }
  const int64_t points = count_points(&request), count = points * ICOSA_QUANTITIES;
  double *values = ARENA_NEW(c->memory, double, 2 * count);
  if (!values) return OUT_OF_MEMORY(error);
  TRY(c->solver->engine->ops->sample_points(c->solver->engine, &request, values, error));
  TRY(host_sample_points(c->solver->engine, &request, values + count, error));
  for (int64_t i = 0; i < count; i++)
    note(c, (int)(i / points), values[i], values[count + i]);
  return ICOSA_OK;
}

static icosa_status compare_arrays(comparison *c, flow_snapshot **taken, icosa_error *error) {
  const step_plan *plan = c->solver->plan;
  const bool closing = c->solver->domain.problem.order % 2;
  node_array arrays[ICOSA_QUANTITIES];
  int count = 0;
  for (int q = 0; q < ICOSA_QUANTITIES; q += arrays[count++].components)
    arrays[count] = (node_array){q, q == ICOSA_VELOCITY_X || q == ICOSA_VORTICITY_X ? 3 : 1};
  const flow_view view = solver_view(c->solver);
  TRY(view_snapshot(&view, closing, count, arrays, taken, error));
  flow_snapshot *snapshot = *taken;
  TRY(snapshot_take(box_of(c->solver->sub), closing, snapshot, error));
  TRY(snapshot_await(snapshot, error));
  node_range piece;
  for (int a = 0; a < 3; a++)
    piece.from[a] = snapshot->request.first[a],
    piece.to[a] = piece.from[a] + snapshot->request.extent[a];
  int64_t index = 0;
  for (const node_array *array = arrays; array < arrays + count; array++)
    FOR_EACH_NODE (node, piece) {
      union {
        double doubles[3];
        float floats[3];
      } expected;
      block_along_row(&snapshot->block, node, 1, array->first, array->components, &expected);
      for (int i = 0; i < array->components; i++)
        note(c, (int)array->first + i, plan_get(plan, snapshot->arrays, index++),
             plan_get(plan, &expected, i));
    }
  return ICOSA_OK;
}

icosa_status compare_samples(icosa_solver *solver, arena *memory, double *largest,
                             icosa_error *error) {
  if (!solver->engine->works_ahead) return ICOSA_OK;
  comparison c = {.solver = solver, .memory = memory, .largest = *largest};
  find_scales(&c);
  TRY(compare_points(&c, (point_request){.count = {40, 40, 40}, .scattered = true}, error));
  TRY(compare_points(&c, (point_request){.count = {11, 7, 1}}, error));
  TRY(compare_points(&c, (point_request){.count = {1, 5, 6}}, error));
  flow_snapshot *snapshot = NULL;
  const icosa_status status = compare_arrays(&c, &snapshot, error);
  snapshot_free(snapshot);
  *largest = c.largest;
  return status;
}
