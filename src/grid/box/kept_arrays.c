/* The arrays that carry the flow from one step to the next, as a checkpoint copies them. */
#include "base/error.h"
#include "grid/box/subdomain.h"
#include "problem/boundaries.h"

#include <stdlib.h>
#include <string.h>

kept_array box_array(const subdomain *head, kept_kind kind, int boundary) {
  const box_subdomain *sub = box_of(head);
  const step_plan *plan = &sub->plan;
  const domain_boundary *b = &sub->domain->boundaries[boundary];
  const unsigned kinds = boundary_kinds(sub->domain, b);
  const face_shape face = plan_face_shape(plan, b->axis);
  const int depth = nodes_of_layer(&axes_of(sub->domain->grid)[b->axis], b->side);
  const bool on_face = kind == KEPT_OUTFLOW || kind == KEPT_INFLOW;
  const int layers[KEPT_KINDS] = {
      [KEPT_MEAN] = plan->mean_field < 0 ? 0 : plan_mean_fields(plan),
      [KEPT_POPULATIONS] = plan->populations,
      [KEPT_SENSOR] = plan->shock_capturing,
      [KEPT_SUBGRID] = plan->subgrid != ICOSA_NO_SUBGRID,
      [KEPT_KICKS] = plan->kick_field < 0 ? 0 : plan->dimensions + plan->compressible,
      [KEPT_OUTFLOW] = kinds & 1U << FACE_OUTFLOW ? STATE_MOMENTS : 0,
      [KEPT_INFLOW] = kinds & 1U << FACE_INFLOW ? INFLOW_FIELDS : 0,
      [KEPT_LAYER] = depth ? LAYER_MEAN_FLUX : 0,
      [KEPT_LAYER_STREAM] = depth > 0};
  kept_array array = {kind,
                      boundary,
                      {.layers = layers[kind],
                       .single = plan->precision == ICOSA_SINGLE && kind != KEPT_LAYER_STREAM},
                      kind < KEPT_OUTFLOW || sub->faces[b->axis][b->side].values,
                      {on_face ? face.along : 0, on_face ? face.across : 1, on_face ? NO_AXIS : 2}};
  array_part *part = &array.part;
  for (int i = 0; i < 3; i++) {
    const grid_axis *axis = &plan->axis[array.axes[i] < 0 ? 0 : array.axes[i]].grid;
    part->all[i] = axis->all_nodes, part->first[i] = axis->first_node, part->count[i] = axis->nodes;
    const int own_length = kind == KEPT_LAYER_STREAM            ? (i ? 1 : STREAM_MEANS)
                           : kind == KEPT_LAYER && i == b->axis ? depth
                                                                : array.axes[i] == NO_AXIS;
    if (own_length)
      array.axes[i] = NO_AXIS, part->first[i] = 0, part->all[i] = part->count[i] = own_length;
  }
  part->pitch = on_face ? face.pitch : part->count[0];
  return array;
}

/* The back end's rows are padded at both ends. */
static icosa_status copy_layer_field(box_subdomain *sub, const domain_boundary *b, int field,
                                     char *values, copy_direction direction, icosa_error *error) {
  const layer_shape shape = plan_layer_shape(&sub->plan, b->axis, b->side);
  const face_slice slice = {b->axis, b->side, shape.fields + field * shape.field_size,
                            shape.field_size};
  const int64_t size = (int64_t)plan_value_size(&sub->plan),
                row = (shape.nodes.to[0] - shape.nodes.from[0]) * size;
  char *padded = heap_new((size_t)(slice.count * size));
  if (!padded) return OUT_OF_MEMORY(error);
  backend *engine = sub->engine;
  icosa_status status = engine->ops->copy_face(engine, &slice, padded, TO_HOST, error);
  for (int64_t i = shape.nodes.from[0] - shape.first_x; i < slice.count;
       i += shape.stride[1], values += row)
    memcpy(direction == TO_HOST ? values : padded + i * size,
           direction == TO_HOST ? padded + i * size : values, (size_t)row);
  if (status == ICOSA_OK && direction == FROM_HOST)
    status = engine->ops->copy_face(engine, &slice, padded, FROM_HOST, error);
  free(padded);
  return status;
}

static icosa_status copy_stream(box_subdomain *sub, const domain_boundary *b, void *values,
                                copy_direction direction, icosa_error *error) {
  double *stream = sub->faces[b->axis][b->side].stream;
  memcpy(direction == TO_HOST ? values : stream, direction == TO_HOST ? stream : values,
         sizeof(double[STREAM_MEANS]));
  return direction == TO_HOST ? ICOSA_OK : layer_tune(sub, b->axis, b->side, error);
}

icosa_status box_copy_layer(subdomain *head, const kept_array *array, void *values,
                            copy_direction direction, icosa_error *error) {
  box_subdomain *sub = box_of(head);
  const step_plan *plan = &sub->plan;
  const domain_boundary *b = &sub->domain->boundaries[array->boundary];
  const int first[KEPT_KINDS] = {[KEPT_MEAN] = plan->stepped_arrays + plan->mean_field,
                                 [KEPT_SENSOR] = plan->populations,
                                 [KEPT_SUBGRID] = plan->stepped_arrays + plan->eddy_field,
                                 [KEPT_KICKS] = plan->stepped_arrays + plan->kick_field};
  const int index = first[array->kind] + array->part.layer;
  const int64_t size = plan_face_shape(plan, b->axis).field_size;
  backend *engine = sub->engine;
  if (array->kind == KEPT_LAYER) return copy_layer_field(sub, b, index, values, direction, error);
  if (array->kind == KEPT_LAYER_STREAM) return copy_stream(sub, b, values, direction, error);
  return array->kind >= KEPT_OUTFLOW
             ? engine->ops->copy_face(engine, &(face_slice){b->axis, b->side, index * size, size},
                                      values, direction, error)
             : engine->ops->copy_slices(engine, 1, &(array_slice){index, plan_range(plan)}, values,
                                        direction, error);
}

/* The ranks' parts differ by a cell at most, and the rows of a face are padded. */
size_t box_layer_bytes(const subdomain *head) {
  const box_subdomain *sub = box_of(head);
  size_t bytes = plan_value_size(&sub->plan);
  for (int a = 0; a < 3; a++)
    bytes *= (size_t)(sub->plan.axis[a].grid.nodes + (sub->split.parts[a] > 1 ? MAX_POINTS : 0) +
                      (a < 2 ? ROW_PADDING : 0));
  return bytes;
}
