#include "solver/forcing.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/states.h"
#include "solver/evaluate.h"

#include <string.h>

static bool force_changes(const icosa_problem *problem) {
  return problem->acceleration_formula.function && !problem->acceleration_formula.steady;
}

static bool sponge_changes(const icosa_sponge *sponge) {
  return sponge->strength > 0 && sponge->state.function && !sponge->state.steady;
}

bool forcing_changes(const icosa_problem *problem) {
  for (int i = 0; i < 6; i++)
    if (sponge_changes(&problem->sponges[i / 2][i % 2])) return true;
  return force_changes(problem);
}

typedef struct {
  double time;
  int first_field;
} field_job;

static icosa_status lattice_force(const flow_domain *domain, const double *position, double time,
                                  double force[3], icosa_error *error) {
  TRY(acceleration_at_point(domain, position, time, force, error));
  for (int a = 0; a < 3; a++)
    force[a] *= domain->unit.time / domain->unit.speed;
  return ICOSA_OK;
}

static icosa_status force_at(const evaluated_node *node, double *fields, icosa_error *error) {
  if (node->solver->force_is_uniform) return ICOSA_OK;
  return lattice_force(&node->solver->domain, node->position,
                       ((const field_job *)node->context)->time, fields, error);
}

static icosa_status sponges_at(const evaluated_node *node, double *fields, icosa_error *error) {
  const flow_domain *domain = &node->solver->domain;
  memset(fields, 0, STATE_MOMENTS * sizeof *fields);
  for (int i = 0; i < 6; i++) {
    const int a = i / 2, side = i % 2;
    const double rate = sponge_rate(domain, a, side, node->position[a]) * domain->unit.time;
    if (rate == 0 || !domain->problem.sponges[a][side].state.function) continue;
    icosa_state state;
    double target[STATE_MOMENTS];
    TRY(sponge_state_at(domain, a, side, node->position, ((const field_job *)node->context)->time,
                        &state, error));
    state_to_moments(domain, &state, true, target);
    for (int field = 0; field < STATE_MOMENTS; field++)
      fields[field] += rate * target[field];
  }
  return ICOSA_OK;
}

static icosa_status send_fields(icosa_solver *solver, const evaluation *done, icosa_error *error) {
  return send_evaluated(solver, done, ((const field_job *)done->context)->first_field, done->fields,
                        error);
}

/* One that is the same everywhere takes one call. */
static bool uniform_force(const flow_domain *domain, int64_t step, double force[3]) {
  return domain->problem.acceleration_formula.may_be_uniform &&
         lattice_force(domain, NULL, (double)step * domain->unit.time, force, &(icosa_error){0}) ==
             ICOSA_OK;
}

/* A held mass flux needs the plan's acceleration for itself. */
static void set_uniform_force(icosa_solver *solver, bool uniform, const double force[3]) {
  const bool free = !solver->domain.problem.mass_flux.held;
  solver->force_is_uniform = uniform && free;
  for (int a = 0; a < 3 && free; a++)
    solver->plan.acceleration[a] = uniform ? force[a] : 0;
}

/* This rank's nodes within a sponge, which may be none. */
static box sponge_nodes(const icosa_solver *solver, int a, int side) {
  box nodes = plan_box(&solver->plan);
  const int count = nodes.to[a];
  nodes.to[a] = 0;
  for (int i = 0; i < count; i++) {
    if (sponge_rate(&solver->domain, a, side, position_of_node(solver, a, i)) == 0) continue;
    if (nodes.to[a] == 0) nodes.from[a] = i;
    nodes.to[a] = i + 1;
  }
  return nodes;
}

icosa_status forcing_update(icosa_solver *solver, int64_t step, bool all, icosa_error *error) {
  const icosa_problem *problem = &solver->domain.problem;
  const step_plan *plan = &solver->plan;
  const double time = (double)step * solver->domain.unit.time;
  if (plan->force_field >= 0 && (all || force_changes(problem))) {
    const bool fields_are_zero = solver->force_is_uniform;
    double force[3];
    set_uniform_force(solver, uniform_force(&solver->domain, step, force), force);
    if (!fields_are_zero || !solver->force_is_uniform)
      TRY(evaluate_box(solver, plan_box(plan), force_at, &(field_job){time, plan->force_field}, 3,
                       send_fields, error));
  }
  for (int i = 0; i < 6 && plan->sponge_field >= 0; i++) {
    if (!all && !sponge_changes(&problem->sponges[i / 2][i % 2])) continue;
    const box nodes = sponge_nodes(solver, i / 2, i % 2);
    if (box_nodes(&nodes))
      TRY(evaluate_box(solver, nodes, sponges_at, &(field_job){time, plan->sponge_field},
                       STATE_MOMENTS, send_fields, error));
  }
  return ICOSA_OK;
}

/* Of the whole grid, so that all ranks take the same steps at a time. */
static double values_a_step(const flow_domain *domain, bool uniform) {
  double each = force_changes(&domain->problem) && !uniform ? domain->set.dimensions : 0;
  for (int i = 0; i < 6; i++) {
    const icosa_sponge *sponge = &domain->problem.sponges[i / 2][i % 2];
    const grid_axis *axis = &domain->axes[i / 2];
    if (!sponge_changes(sponge)) continue;
    const int cell = axis_find_cell(axis, i % 2 ? axis_edge(axis, axis->cells) - sponge->width
                                                : axis_edge(axis, 0) + sponge->width);
    each += (double)STATE_MOMENTS * (i % 2 ? axis->cells - cell : cell + 1) / axis->cells;
  }
  return each * (double)domain->derived.node_count;
}

/* At least a graph's two steps. */
static int frames_ahead(const flow_domain *domain, bool uniform) {
  enum { MOST_FRAMES = 32, MOST_VALUES = 1 << 22 };
  int frames = MOST_FRAMES;
  while (frames > 2 && frames * values_a_step(domain, uniform) > MOST_VALUES)
    frames /= 2;
  return frames;
}

double forcing_values_ahead(const flow_domain *domain) {
  const bool uniform = uniform_force(domain, 0, (double[3]){0});
  return frames_ahead(domain, uniform) * values_a_step(domain, uniform);
}

static void add_piece(frame_layout *layout, box nodes, int first_field, int fields, bool uniform) {
  const int64_t row = nodes.to[0] - nodes.from[0], varies = !uniform;
  const field_piece piece = {nodes,
                             first_field,
                             fields,
                             layout->frame_size,
                             {varies, varies * row, varies * row * (nodes.to[1] - nodes.from[1])},
                             uniform ? 1 : box_nodes(&nodes)};
  if (box_nodes(&nodes) == 0) return;
  layout->pieces[layout->count++] = piece;
  layout->frame_size += fields * piece.field_stride;
}

static frame_layout lay_out_frame(const icosa_solver *solver, bool uniform) {
  const icosa_problem *problem = &solver->domain.problem;
  const step_plan *plan = &solver->plan;
  frame_layout layout = {0};
  if (force_changes(problem))
    add_piece(&layout, plan_box(plan), plan->force_field, plan->dimensions, uniform);
  for (int i = 0; i < 6; i++)
    if (sponge_changes(&problem->sponges[i / 2][i % 2]))
      add_piece(&layout, sponge_nodes(solver, i / 2, i % 2), plan->sponge_field, STATE_MOMENTS,
                false);
  return layout;
}

static icosa_status evaluate_piece(icosa_solver *solver, const field_piece *piece, int64_t step,
                                   char *frame, icosa_error *error) {
  const bool is_force = piece->first_field == solver->plan.force_field;
  const field_job job = {(double)step * solver->domain.unit.time, piece->first_field};
  evaluation nodes = {is_force ? force_at : sponges_at,
                      &job,
                      piece->nodes,
                      piece->fields,
                      frame + (size_t)piece->offset * plan_value_size(&solver->plan),
                      .field_stride = piece->field_stride};
  memcpy(nodes.stride, piece->stride, sizeof nodes.stride);
  if (piece->stride[0] == 0) /* any one node speaks for all */
    nodes.nodes = (box){.to = {1, 1, 1}};
  return evaluate_nodes(solver, &nodes, error);
}

icosa_status forcing_evaluate_ahead(icosa_solver *solver, int64_t *steps, icosa_error *error) {
  const flow_domain *domain = &solver->domain;
  const int64_t first = solver->state.step + 1;
  forcing_batch *batch = &solver->ahead;
  const bool uniform =
      force_changes(&domain->problem) && uniform_force(domain, first, (double[3]){0});
  const int most = frames_ahead(domain, uniform);
  batch->frames = 1;
  while (batch->frames < most && batch->frames < *steps &&
         (!uniform || uniform_force(domain, first + batch->frames, (double[3]){0})))
    batch->frames++;
  *steps = batch->frames;
  if (force_changes(&domain->problem)) set_uniform_force(solver, false, NULL);
  batch->layout = lay_out_frame(solver, uniform);
  const size_t bytes = (size_t)batch->layout.frame_size * plan_value_size(&solver->plan);
  if (batch->memory.bytes < most * bytes) {
    arena_free(&batch->memory);
    batch->values = arena_alloc(&batch->memory, (size_t)most, bytes);
    if (!batch->values) return OUT_OF_MEMORY(error);
  }
  for (int frame = 0; frame < batch->frames; frame++)
    for (int i = 0; i < batch->layout.count; i++)
      TRY(evaluate_piece(solver, &batch->layout.pieces[i], first + frame,
                         batch->values + frame * bytes, error));
  return ICOSA_OK;
}
