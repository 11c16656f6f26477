/* The arrays that carry the flow on a mesh from one step to the next, as a checkpoint copies them:
 * by layer along z and then by node, without padding. */
#include "base/error.h"
#include "base/numbers.h"
#include "grid/mesh/subdomain.h"

#include <stdlib.h>
#include <string.h>

kept_array mesh_array(const subdomain *head, kept_kind kind, int boundary) {
  const mesh_subdomain *sub = mesh_of(head);
  const step_plan *plan = &sub->plan;
  const domain_boundary *b = &sub->domain->boundaries[boundary];
  const int layers[KEPT_KINDS] = {[KEPT_MEAN] = plan->mean_field < 0 ? 0 : plan_mean_fields(plan),
                                  [KEPT_POPULATIONS] = plan->populations,
                                  [KEPT_SENSOR] = plan->shock_capturing,
                                  [KEPT_SUBGRID] = plan->subgrid != ICOSA_NO_SUBGRID,
                                  [KEPT_BOUNDARY] = b->count ? STATE_MOMENTS : 0};
  const bool on_edges = kind == KEPT_BOUNDARY && b->axis == NO_AXIS,
             on_end = kind == KEPT_BOUNDARY && !on_edges;
  const int nodes = on_edges ? sub->grid->boundaries[boundary].edges * sub->mesh.layout.points
                             : sub->domain->grid->nodes[0];
  const array_part part = {layers[kind],
                           0,
                           {nodes, 1, on_end ? 1 : sub->z.all_nodes},
                           {0, 0, on_end ? 0 : sub->z.first_node},
                           {nodes, 1, on_end ? 1 : sub->z.nodes},
                           nodes,
                           plan->precision == ICOSA_SINGLE};
  return (kept_array){kind,
                      boundary,
                      part,
                      !on_end || sub->mesh.layout.has_end[b->side],
                      {NO_AXIS, NO_AXIS, NO_AXIS}};
}

/* An array is some cells or edges, each with its layers of a few nodes. */
typedef struct {
  value_runs runs;
  int groups, nodes, pitch;
  int64_t group_stride, first_layer;
} stored_array;

static stored_array find_array(const mesh_subdomain *sub, const kept_array *array) {
  const mesh_layout *mesh = &sub->mesh.layout;
  const grid_boundary *b = &sub->grid->boundaries[array->boundary];
  stored_array s = {.groups = mesh->cells,
                    .nodes = mesh->nodes,
                    .pitch = mesh->pitch,
                    .group_stride = mesh->pitch};
  if (array->kind != KEPT_BOUNDARY) {
    const int index = array->kind == KEPT_MEAN      ? sub->plan.mean_field + array->part.layer
                      : array->kind == KEPT_SUBGRID ? sub->plan.eddy_field
                      : array->kind == KEPT_SENSOR  ? mesh->populations
                                                    : array->part.layer;
    s.runs = (value_runs){
        array->kind == KEPT_SUBGRID || array->kind == KEPT_MEAN ? MESH_FIELDS : MESH_POPULATIONS,
        .first = index * mesh->array_stride};
    s.group_stride = mesh->cell_stride, s.first_layer = layer_offset(mesh, 0, 0);
  } else {
    if (b->axis == NO_AXIS)
      s = (stored_array){.groups = b->edges,
                         .nodes = mesh->points,
                         .pitch = mesh->edge_pitch,
                         .group_stride = edge_patch(mesh, 1, 0)};
    s.runs =
        (value_runs){MESH_BOUNDARY,
                     .first = (PATCH_HELD + array->part.layer) * mesh->boundary_stride +
                              (b->axis == NO_AXIS
                                   ? edge_patch(mesh, first_edge_of(sub->grid, array->boundary), 0)
                                   : end_patch(mesh, b->side, 0))};
  }
  s.runs.width = s.runs.stride = s.groups * s.group_stride, s.runs.count = 1;
  return s;
}

icosa_status mesh_copy_layer(subdomain *head, const kept_array *array, void *values,
                             copy_direction direction, icosa_error *error) {
  const mesh_subdomain *sub = mesh_of(head);
  const stored_array s = find_array(sub, array);
  const size_t size = plan_value_size(&sub->plan), run = (size_t)s.nodes * size;
  char *padded = heap_new((size_t)s.runs.width * size), *plain = values;
  if (!padded) return OUT_OF_MEMORY(error);
  icosa_status status =
      direction == TO_HOST ? copy_runs(sub, s.runs, padded, TO_HOST, error) : ICOSA_OK;
  for (int layer = 0; layer < array->part.count[2]; layer++)
    for (int group = 0; group < s.groups; group++, plain += run) {
      char *stored =
          padded +
          (size_t)(group * s.group_stride + s.first_layer + (int64_t)layer * s.pitch) * size;
      memcpy(direction == TO_HOST ? plain : stored, direction == TO_HOST ? stored : plain, run);
    }
  if (direction == FROM_HOST) status = copy_runs(sub, s.runs, padded, FROM_HOST, error);
  free(padded);
  return status;
}

/* The ranks' parts differ by a cell at most. */
size_t mesh_layer_bytes(const subdomain *head) {
  const mesh_subdomain *sub = mesh_of(head);
  const mesh_layout *mesh = &sub->mesh.layout;
  return (size_t)max_int(mesh->cells * mesh->nodes, mesh->edges * mesh->points) *
         (size_t)(mesh->layers + (sub->mesh.exchange ? mesh->points : 0)) *
         plan_value_size(&sub->plan);
}
