#include "solver/faces.h"

#include "base/error.h"
#include "problem/sides.h"
#include "problem/states.h"
#include "solver/evaluate.h"

#include <string.h>

typedef struct {
  int axis, side;
  int64_t step;
} face_job;

static side_point point_of(const evaluated_node *node) {
  const face_job *job = node->context;
  return (side_point){
      job->axis, job->side, {node->position[0], node->position[1], node->position[2]}};
}

static const icosa_boundary **boundary_of(const evaluated_node *node) {
  const face_job *job = node->context;
  return &node->solver->faces[job->axis][job->side].boundaries[node->offset];
}

/* An outflow's mean state, and what is given for the first step. */
static icosa_status start_node(const evaluated_node *node, double *fields, icosa_error *error) {
  const flow_domain *domain = &node->solver->domain;
  const side_point point = point_of(node);
  TRY(boundary_at(domain, &point, boundary_of(node), error));
  const icosa_boundary *boundary = *boundary_of(node);
  if (boundary->type == ICOSA_OUTFLOW) {
    icosa_state state;
    TRY(initial_state_at(domain, node->position, &state, error));
    state_to_moments(domain, &state, true, fields);
  }
  return boundary_given_at(domain, boundary, &point, 0, fields + HELD_FIELDS, error);
}

static icosa_status update_node(const evaluated_node *node, double *fields, icosa_error *error) {
  const side_point point = point_of(node);
  if (!boundary_changes(*boundary_of(node))) return ICOSA_OK;
  return boundary_given_at(&node->solver->domain, *boundary_of(node), &point,
                           ((const face_job *)node->context)->step, fields, error);
}

static char *field_of(const icosa_solver *solver, int axis, int side, int field) {
  const size_t values = (size_t)(field * plan_face_shape(&solver->plan, axis).field_size);
  return (char *)solver->faces[axis][side].values + values * plan_value_size(&solver->plan);
}

static icosa_status evaluate_face(icosa_solver *solver, const face_job *face,
                                  node_function function, int first_field, int fields,
                                  icosa_error *error) {
  const int a = face->axis;
  const face_shape shape = plan_face_shape(&solver->plan, a);
  evaluation job = {function,
                    face,
                    plan_box(&solver->plan),
                    fields,
                    field_of(solver, a, face->side, first_field),
                    .field_stride = shape.field_size};
  job.nodes.from[a] = face->side ? job.nodes.to[a] - 1 : 0;
  job.nodes.to[a] = job.nodes.from[a] + 1;
  job.stride[shape.along] = 1, job.stride[shape.across] = shape.pitch;
  return evaluate_nodes(solver, &job, error);
}

static icosa_status send_fields(icosa_solver *solver, face_piece piece, icosa_error *error) {
  return solver->engine->ops->copy_face(solver->engine, &piece,
                                        field_of(solver, piece.axis, piece.side, piece.first_field),
                                        FROM_HOST, error);
}

static icosa_status create_face(icosa_solver *solver, int a, int side, icosa_error *error) {
  const step_plan *plan = &solver->plan;
  const face_plan *face = &plan->axis[a].face[side];
  const size_t nodes = (size_t)plan_face_shape(plan, a).field_size;
  face_copy *copy = &solver->faces[a][side];
  copy->values =
      arena_alloc(&solver->memory, (size_t)plan_face_size(plan, a, side), plan_value_size(plan));
  copy->boundaries = arena_alloc(&solver->memory, nodes, sizeof(void *));
  if (!copy->values || !copy->boundaries) return OUT_OF_MEMORY(error);
  TRY(evaluate_face(solver, &(face_job){a, side, 0}, start_node, 0, HELD_FIELDS + GIVEN_FIELDS,
                    error));
  for (int frame = 1; frame < face->frames; frame++)
    memcpy(field_of(solver, a, side, first_given_field(face, frame)),
           field_of(solver, a, side, first_given_field(face, 0)),
           GIVEN_FIELDS * nodes * plan_value_size(plan));
  return send_fields(solver, (face_piece){a, side, 0, HELD_FIELDS + GIVEN_FIELDS * face->frames},
                     error);
}

icosa_status faces_create(icosa_solver *solver, icosa_error *error) {
  for (int i = 0; i < 6; i++)
    if (solver->plan.axis[i / 2].face[i % 2].kinds) TRY(create_face(solver, i / 2, i % 2, error));
  return ICOSA_OK;
}

icosa_status faces_prepare(icosa_solver *solver, int steps, icosa_error *error) {
  const int64_t first = solver->state.step;
  for (int i = 0; i < 6; i++) {
    const face_plan *face = &solver->plan.axis[i / 2].face[i % 2];
    for (int64_t step = first; step < first + steps && face->frames > 1; step++)
      TRY(evaluate_face(solver, &(face_job){i / 2, i % 2, step}, update_node,
                        first_given_field(face, step), GIVEN_FIELDS, error));
  }
  /* Only now, since a copy waits for the device. */
  for (int i = 0; i < 6; i++) {
    const face_plan *face = &solver->plan.axis[i / 2].face[i % 2];
    if (face->frames > 1)
      TRY(send_fields(
          solver, (face_piece){i / 2, i % 2, first_given_field(face, first), GIVEN_FIELDS * steps},
          error));
  }
  return ICOSA_OK;
}
