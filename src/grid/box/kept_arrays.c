/* The arrays that carry the flow from one step to the next, as a checkpoint copies them. */
#include "grid/box/subdomain.h"
#include "problem/boundaries.h"

kept_array box_array(const subdomain *head, kept_kind kind, int boundary) {
  const box_subdomain *sub = box_of(head);
  const step_plan *plan = &sub->plan;
  const domain_boundary *b = &sub->domain->boundaries[boundary];
  const unsigned kinds = boundary_kinds(sub->domain, b);
  const face_shape face = plan_face_shape(plan, b->axis);
  const bool on_face = kind >= KEPT_OUTFLOW;
  const int layers[KEPT_KINDS] = {[KEPT_POPULATIONS] = plan->populations,
                                  [KEPT_SENSOR] = plan->shock_capturing,
                                  [KEPT_SUBGRID] = plan->subgrid != ICOSA_NO_SUBGRID,
                                  [KEPT_OUTFLOW] = kinds & OUTFLOW_FACES ? STATE_MOMENTS : 0,
                                  [KEPT_WAVES] =
                                      kinds & CARRYING_FACES ? HELD_FIELDS - HELD_WAVE : 0};
  array_part part = {.layers = layers[kind],
                     .pitch = on_face ? face.pitch : plan->axis[0].grid.nodes,
                     .single = plan->precision == ICOSA_SINGLE};
  for (int i = 0; i < 3; i++) {
    const grid_axis axis = !on_face ? plan->axis[i].grid
                           : i < 2  ? plan->axis[i ? face.across : face.along].grid
                                    : flat_axis();
    part.all[i] = axis.all_nodes, part.first[i] = axis.first_node, part.count[i] = axis.nodes;
  }
  return (kept_array){kind, boundary, part, !on_face || sub->faces[b->axis][b->side].values};
}

icosa_status box_copy_layer(subdomain *head, const kept_array *array, void *values,
                            copy_direction direction, icosa_error *error) {
  box_subdomain *sub = box_of(head);
  const step_plan *plan = &sub->plan;
  const domain_boundary *b = &sub->domain->boundaries[array->boundary];
  const int first[] = {[KEPT_SENSOR] = plan->populations,
                       [KEPT_SUBGRID] = plan->stepped_arrays + plan->eddy_field,
                       [KEPT_WAVES] = HELD_WAVE};
  const int index = first[array->kind] + array->part.layer;
  backend *engine = sub->engine;
  return array->kind >= KEPT_OUTFLOW
             ? engine->ops->copy_face(engine, &(face_slice){b->axis, b->side, index, 1}, values,
                                      direction, error)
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
