/* Tells the back end what the boundaries give. Values that change with time are evaluated for a
 * batch of steps at once, while a GPU is still busy with the batch before. */
#include "grid/box/subdomain.h"

#include "base/error.h"
#include "grid/box/evaluate.h"
#include "problem/boundaries.h"
#include "problem/states.h"

#include <string.h>

typedef struct {
  int axis, side;
  int64_t step;
} face_job;

/* An inflow's ghosts stand for the gas that has entered by the end of the step. */
static icosa_status given_for_step(const flow_domain *domain, const boundary_condition *c,
                                   const boundary_point *point, int64_t step, double *given,
                                   icosa_error *error) {
  return boundary_given_at(domain, c, point,
                           (double)(step + (c->type == ICOSA_INFLOW)) * domain->unit.time, given,
                           error);
}

static boundary_point point_of(const evaluated_node *node) {
  const face_job *job = node->context;
  const flow_domain *domain = node->sub->domain;
  return boundary_point_at(domain, &domain->boundaries[boundary_number(job->axis, job->side)],
                           node->position);
}

static const boundary_condition **condition_of(const evaluated_node *node) {
  const face_job *job = node->context;
  return &node->sub->faces[job->axis][job->side].conditions[node->offset];
}

/* Sets an outflow's mean state, and the values that are given for the first step. */
static icosa_status start_node(const evaluated_node *node, double *fields, icosa_error *error) {
  const flow_domain *domain = node->sub->domain;
  const boundary_point point = point_of(node);
  TRY(condition_at(&point, condition_of(node), error));
  const boundary_condition *boundary = *condition_of(node);
  if (boundary->type == ICOSA_OUTFLOW) {
    icosa_state state;
    TRY(initial_state_at(domain, node->position, &state, error));
    state_to_moments(domain, &state, true, fields);
  }
  return given_for_step(domain, boundary, &point, 0, fields + HELD_FIELDS, error);
}

static icosa_status update_node(const evaluated_node *node, double *fields, icosa_error *error) {
  const boundary_point point = point_of(node);
  if (!condition_changes(*condition_of(node))) return ICOSA_OK;
  return given_for_step(node->sub->domain, *condition_of(node), &point,
                        ((const face_job *)node->context)->step, fields, error);
}

static char *field_of(const box_subdomain *sub, int axis, int side, int field) {
  const size_t values = (size_t)(field * plan_face_shape(&sub->plan, axis).field_size);
  return (char *)sub->faces[axis][side].values + values * plan_value_size(&sub->plan);
}

static icosa_status evaluate_face(box_subdomain *sub, const face_job *face, node_function function,
                                  int first_field, int fields, icosa_error *error) {
  const int a = face->axis;
  const face_shape shape = plan_face_shape(&sub->plan, a);
  evaluation job = {function,
                    face,
                    plan_range(&sub->plan),
                    fields,
                    field_of(sub, a, face->side, first_field),
                    .field_stride = shape.field_size};
  job.nodes.from[a] = face->side ? job.nodes.to[a] - 1 : 0;
  job.nodes.to[a] = job.nodes.from[a] + 1;
  job.stride[shape.along] = 1, job.stride[shape.across] = shape.pitch;
  return evaluate_nodes(sub, &job, error);
}

static icosa_status send_fields(box_subdomain *sub, face_slice slice, icosa_error *error) {
  return sub->engine->ops->copy_face(sub->engine, &slice,
                                     field_of(sub, slice.axis, slice.side, slice.first_field),
                                     FROM_HOST, error);
}

static icosa_status create_face(box_subdomain *sub, int a, int side, icosa_error *error) {
  const step_plan *plan = &sub->plan;
  const face_plan *face = &plan->axis[a].face[side];
  const size_t nodes = (size_t)plan_face_shape(plan, a).field_size;
  face_copy *copy = &sub->faces[a][side];
  copy->values =
      arena_alloc(&sub->memory, (size_t)plan_face_size(plan, a, side), plan_value_size(plan));
  copy->conditions = arena_alloc(&sub->memory, nodes, sizeof(void *));
  if (!copy->values || !copy->conditions) return OUT_OF_MEMORY(error);
  TRY(evaluate_face(sub, &(face_job){a, side, 0}, start_node, 0, HELD_FIELDS + GIVEN_FIELDS,
                    error));
  for (int level = 1; level < face->time_levels; level++)
    memcpy(field_of(sub, a, side, first_given_field(face, level)),
           field_of(sub, a, side, first_given_field(face, 0)),
           GIVEN_FIELDS * nodes * plan_value_size(plan));
  return send_fields(sub, (face_slice){a, side, 0, HELD_FIELDS + GIVEN_FIELDS * face->time_levels},
                     error);
}

icosa_status faces_create(box_subdomain *sub, icosa_error *error) {
  for (int i = 0; i < 6; i++)
    if (sub->plan.axis[i / 2].face[i % 2].kinds) TRY(create_face(sub, i / 2, i % 2, error));
  return ICOSA_OK;
}

icosa_status faces_prepare(box_subdomain *sub, int64_t first, int steps, icosa_error *error) {
  for (int i = 0; i < 6; i++) {
    const face_plan *face = &sub->plan.axis[i / 2].face[i % 2];
    for (int64_t step = first; step < first + steps && face->time_levels > 1; step++)
      TRY(evaluate_face(sub, &(face_job){i / 2, i % 2, step}, update_node,
                        first_given_field(face, step), GIVEN_FIELDS, error));
  }
  /* They are sent only after all have been evaluated, since a copy waits for the device. */
  for (int i = 0; i < 6; i++) {
    const face_plan *face = &sub->plan.axis[i / 2].face[i % 2];
    if (face->time_levels > 1)
      TRY(send_fields(
          sub, (face_slice){i / 2, i % 2, first_given_field(face, first), GIVEN_FIELDS * steps},
          error));
  }
  return ICOSA_OK;
}
