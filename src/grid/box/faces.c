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

/* An inflow reflects the flow about its state, so that is taken on the side itself. */
static icosa_status given_for_step(const flow_domain *domain, const boundary_condition *c,
                                   boundary_point point, int64_t step, double *given,
                                   icosa_error *error) {
  if (c->type == ICOSA_INFLOW) memcpy(point.node, point.position, sizeof point.node);
  return boundary_given_at(domain, c, &point, (double)step * domain->unit.time, given, error);
}

/* No gas enters where a body covers the boundary. */
static void leave_out_solid(const evaluated_node *node, icosa_boundary_type type, double *given) {
  const face_job *job = node->context;
  const double *solid = node->sub->faces[job->axis][job->side].solid;
  for (int a = 0; a < 3 && solid && (type == ICOSA_INFLOW || type == ICOSA_FAR_FIELD); a++)
    given[MOMENT_VELOCITY + a] -=
        solid[node->offset] * (given[MOMENT_VELOCITY + a] + node->sub->plan.frame[a]);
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
  TRY(given_for_step(domain, boundary, point, 0, fields + HELD_FIELDS, error));
  leave_out_solid(node, boundary->type, fields + HELD_FIELDS);
  return ICOSA_OK;
}

static icosa_status update_node(const evaluated_node *node, double *fields, icosa_error *error) {
  const boundary_point point = point_of(node);
  if (!condition_changes(*condition_of(node))) return ICOSA_OK;
  TRY(given_for_step(node->sub->domain, *condition_of(node), point,
                     ((const face_job *)node->context)->step, fields, error));
  leave_out_solid(node, (*condition_of(node))->type, fields);
  return ICOSA_OK;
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

static icosa_status send_fields(box_subdomain *sub, int a, int side, int first, int count,
                                icosa_error *error) {
  const int64_t size = plan_face_shape(&sub->plan, a).field_size;
  return sub->engine->ops->copy_face(sub->engine,
                                     &(face_slice){a, side, first * size, count * size},
                                     field_of(sub, a, side, first), FROM_HOST, error);
}

/* The back end holds the fixed bodies alone at this time. */
static icosa_status read_solid(box_subdomain *sub, int a, int side, icosa_error *error) {
  const step_plan *plan = &sub->plan;
  const face_shape shape = plan_face_shape(plan, a);
  face_copy *copy = &sub->faces[a][side];
  array_slice edge = {plan->stepped_arrays + plan->body_field + BODY_DEPTH, plan_range(plan)};
  edge.nodes.from[a] = side ? edge.nodes.to[a] - 1 : 0, edge.nodes.to[a] = edge.nodes.from[a] + 1;
  copy->solid = ARENA_NEW(&sub->memory, double, shape.field_size);
  if (!copy->solid) return OUT_OF_MEMORY(error);
  void *depths = field_of(sub, a, side, HELD_FIELDS); /* the given values overwrite these */
  TRY(sub->engine->ops->copy_slices(sub->engine, 1, &edge, depths, TO_HOST, error));
  for (int64_t i = 0; i < count_nodes(&edge.nodes); i++)
    copy->solid[i / shape.columns * shape.pitch + i % shape.columns] =
        fmax(0, fmin(1, plan_get(plan, depths, i) - SURFACE_DEPTH + 0.5));
  memset(depths, 0, (size_t)shape.field_size * plan_value_size(plan));
  return ICOSA_OK;
}

static icosa_status create_face(box_subdomain *sub, int a, int side, icosa_error *error) {
  const step_plan *plan = &sub->plan;
  const face_plan *face = &plan->axis[a].face[side];
  const size_t nodes = (size_t)plan_face_shape(plan, a).field_size;
  face_copy *copy = &sub->faces[a][side];
  copy->values = arena_alloc(&sub->memory, (size_t)plan_layer_shape(plan, a, side).constants,
                             plan_value_size(plan));
  copy->conditions = arena_alloc(&sub->memory, nodes, sizeof(void *));
  if (!copy->values || !copy->conditions) return OUT_OF_MEMORY(error);
  if (plan->body_field >= 0 && face->kinds & OPEN_FACES) TRY(read_solid(sub, a, side, error));
  TRY(evaluate_face(sub, &(face_job){a, side, 0}, start_node, 0, HELD_FIELDS + GIVEN_FIELDS,
                    error));
  for (int level = 1; level < face->time_levels; level++)
    memcpy(field_of(sub, a, side, first_given_field(face, level)),
           field_of(sub, a, side, first_given_field(face, 0)),
           GIVEN_FIELDS * nodes * plan_value_size(plan));
  return send_fields(sub, a, side, 0, HELD_FIELDS + GIVEN_FIELDS * face->time_levels, error);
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
      TRY(send_fields(sub, i / 2, i % 2, first_given_field(face, first), GIVEN_FIELDS * steps,
                      error));
  }
  return ICOSA_OK;
}
