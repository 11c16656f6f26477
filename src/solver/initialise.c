/* Evaluates the user's flows on all threads and hands them to the back end. */
#include "solver/solver.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/validate.h"

#include <stdatomic.h>
#include <stdio.h>

typedef struct {
  const icosa_flow *flow;
  const char *key;
  double time;
  box nodes;
  int64_t stride[3], field_stride; /* in `values` */
  int fields;
  void *values;
} evaluation;

/* Of a node, counted from the corner of the job's box. */
static double position_of(const icosa_solver *solver, const evaluation *job, int a, int node) {
  const grid_axis *whole = &solver->domain.axes[a];
  node += solver->plan.axis[a].grid.first_node + job->nodes.from[a];
  return axis_position(whole, node == whole->nodes ? 0 : node);
}

static icosa_status evaluate_row(const icosa_solver *solver, const evaluation *job, int64_t row,
                                 icosa_error *error) {
  const int rows = job->nodes.to[1] - job->nodes.from[1], y = (int)(row % rows),
            z = (int)(row / rows);
  double position[3] = {0, position_of(solver, job, 1, y), position_of(solver, job, 2, z)};
  for (int x = 0; x < job->nodes.to[0] - job->nodes.from[0]; x++) {
    const int64_t offset = x * job->stride[0] + y * job->stride[1] + z * job->stride[2];
    double moments[STATE_MOMENTS];
    position[0] = position_of(solver, job, 0, x);
    TRY(domain_moments(&solver->domain, job->flow, job->key, position, job->time, moments, error));
    for (int field = 0; field < job->fields; field++)
      plan_put(&solver->plan, job->values, offset + field * job->field_stride,
               field < STATE_MOMENTS ? moments[field] : 0);
  }
  return ICOSA_OK;
}

static icosa_status evaluate(const icosa_solver *solver, const evaluation *job,
                             icosa_error *error) {
  const int64_t count = box_nodes(&job->nodes) / (job->nodes.to[0] - job->nodes.from[0]);
  _Atomic int64_t first_failure = count;
#pragma omp parallel for num_threads(solver->plan.threads) schedule(dynamic)
  for (int64_t row = 0; row < count; row++) {
    icosa_error own;
    if (row > first_failure || evaluate_row(solver, job, row, &own) == ICOSA_OK) continue;
#pragma omp critical(icosa_first_failure)
    if (row < first_failure) {
      first_failure = row;
      *error = own;
    }
  }
  return first_failure == count ? ICOSA_OK : error->status;
}

static icosa_status set_face(icosa_solver *solver, int axis, int side, const icosa_flow *flow,
                             double time, icosa_error *error) {
  const face_shape shape = plan_face_shape(&solver->plan, axis);
  char key[32];
  snprintf(key, sizeof key, "boundaries.%s.state", side_name(axis, side));
  evaluation job = {flow,          key,
                    time,          plan_box(&solver->plan),
                    {0},           shape.field_size,
                    STATE_MOMENTS, solver->face_values};
  job.nodes.from[axis] = side ? job.nodes.to[axis] - 1 : 0;
  job.nodes.to[axis] = job.nodes.from[axis] + 1;
  job.stride[shape.along] = 1, job.stride[shape.across] = shape.pitch;
  TRY(evaluate(solver, &job, error));
  return solver->engine->ops->copy_face(solver->engine, axis, side, solver->face_values, FROM_HOST,
                                        error);
}

icosa_status solver_update_inflows(icosa_solver *solver, double time, bool all,
                                   icosa_error *error) {
  for (int a = 0; a < 3; a++)
    for (int side = 0; side < 2; side++) {
      const icosa_flow *flow = &solver->domain.problem.boundaries[a][side].state;
      if (solver->plan.axis[a].face[side].kind == FACE_INFLOW &&
          (all || (flow->function && !flow->steady)))
        TRY(set_face(solver, a, side, flow, time, error));
    }
  return ICOSA_OK;
}

static icosa_status set_faces(icosa_solver *solver, icosa_error *error) {
  int64_t largest = 0;
  for (int a = 0; a < 3; a++)
    if (!solver->plan.axis[a].grid.periodic &&
        plan_face_shape(&solver->plan, a).field_size > largest)
      largest = plan_face_shape(&solver->plan, a).field_size;
  solver->face_values = ARENA_NEW(&solver->memory, double, largest *STATE_MOMENTS);
  if (!solver->face_values) return OUT_OF_MEMORY(error);
  for (int a = 0; a < 3; a++)
    for (int side = 0; side < 2; side++)
      if (solver->plan.axis[a].face[side].kind == FACE_OUTFLOW)
        TRY(set_face(solver, a, side, &solver->domain.problem.initial, 0, error));
  return solver_update_inflows(solver, 0, true, error);
}

static icosa_status set_populations(icosa_solver *solver, arena *scratch, icosa_error *error) {
  enum { NODES_AT_ONCE = 1 << 18 };
  const step_plan *plan = &solver->plan;
  const box all = plan_box(plan);
  const int outer = plan->dimensions - 1;
  const int64_t layer = box_nodes(&all) / all.to[outer];
  const int layers = max_int(1, (int)(NODES_AT_ONCE / layer));
  evaluation job = {&solver->domain.problem.initial,
                    "initial",
                    0,
                    all,
                    {1, all.to[0], (int64_t)all.to[0] * all.to[1]},
                    0,
                    plan->moments,
                    NULL};
  job.values =
      arena_alloc(scratch, (size_t)(layer * layers * plan->moments), plan_value_size(plan));
  if (!job.values) return OUT_OF_MEMORY(error);
  for (int first = 0; first < all.to[outer]; first += layers) {
    job.nodes.from[outer] = first;
    job.nodes.to[outer] = min_int(first + layers, all.to[outer]);
    job.field_stride = box_nodes(&job.nodes);
    TRY(evaluate(solver, &job, error));
    TRY(solver->engine->ops->write_equilibrium(solver->engine, &job.nodes, job.values, error));
  }
  return ICOSA_OK;
}

icosa_status solver_initialise(icosa_solver *solver, icosa_error *error) {
  arena scratch = {0};
  const icosa_status status = set_populations(solver, &scratch, error);
  arena_free(&scratch);
  return status == ICOSA_OK ? set_faces(solver, error) : status;
}
