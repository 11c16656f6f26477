/* The loads on the walls of a mesh. They are the fluxes of the step to come, so they need no
 * gradients, and they balance the momentum and the energy of the flow. */
#include "base/error.h"
#include "grid/mesh/subdomain.h"
#include "parallel/ranks.h"

enum { LOAD_ARRAYS = FIRST_CROSSING - PATCH_STRESS };

typedef struct {
  icosa_loads loads;
  wall_point *points; /* of the whole boundary, or NULL */
  double *is_wall;    /* 1 or 0 for each of those */
} wall_sample;

static void add_node(const mesh_subdomain *sub, const patch *p, int node, wall_sample *s) {
  const mesh_layout *mesh = &sub->mesh.layout;
  const unit_scales *unit = &sub->domain->unit;
  const double pressure_unit = unit->density * unit->speed * unit->speed;
  double area, found[LOAD_ARRAYS];
  const boundary_point at = patch_point(sub, p, node, &area);
  for (int i = 0; i < LOAD_ARRAYS; i++)
    found[i] = plan_get(&sub->plan, sub->boundary,
                        (PATCH_STRESS + i) * mesh->boundary_stride + p->offset + node);
  const vector normal = vector_of(at.normal), stress = times(-pressure_unit, vector_of(found)),
               shear = plus(stress, -inner(stress, normal), normal),
               force = times(area, plus(stress, pressure_unit, normal)),
               torque = cross(vector_of(at.position), force);
  wall_point row = {.pressure = pressure_unit + inner(stress, normal),
                    .heat_flux = pressure_unit * unit->speed * found[PATCH_HEAT - PATCH_STRESS]};
  for (int a = 0; a < 3; a++) {
    row.position[a] = at.position[a], row.shear_stress[a] = shear.at[a];
    s->loads.force[a] += force.at[a], s->loads.torque[a] += torque.at[a];
  }
  s->loads.heat_flow += area * row.heat_flux;
  const int64_t group = p->edge < 0 ? p->cell
                                    : (int64_t)(sub->z.first_node + p->layer) *
                                              sub->grid->boundaries[p->boundary->number].edges +
                                          p->edge - first_edge_of(sub->grid, p->boundary->number);
  if (s->points) s->points[group * p->nodes + node] = row, s->is_wall[group * p->nodes + node] = 1;
}

static icosa_status sample_walls(const flow_view *view, int boundary, wall_sample *s,
                                 icosa_error *error) {
  mesh_subdomain *sub = mesh_of(view->source);
  const int64_t stride = sub->mesh.layout.boundary_stride;
  TRY(prepare_patches(sub, view->step, 1, error));
  TRY(mesh_ops_of(sub->head.engine)->meet_boundaries(sub->head.engine, view->step, error));
  TRY(copy_runs(
      sub, (value_runs){MESH_BOUNDARY, PATCH_STRESS * stride, stride, LOAD_ARRAYS, stride},
      (char *)sub->boundary + (size_t)(PATCH_STRESS * stride) * plan_value_size(&sub->plan),
      TO_HOST, error));
  for (const patch *p = sub->patches; p < sub->patches + sub->patch_count; p++)
    for (int node = 0;
         node < p->nodes && p->boundary->number == boundary && p->condition->type == ICOSA_WALL;
         node++)
      add_node(sub, p, node, s);
  return ICOSA_OK;
}

icosa_status mesh_wall_loads(const flow_view *view, int boundary, icosa_loads *loads,
                             icosa_error *error) {
  wall_sample s = {0};
  TRY(sample_walls(view, boundary, &s, error));
  *loads = s.loads;
  return ranks_sum((double *)loads, LOADS, error);
}

icosa_status mesh_wall_points(const flow_view *view, int boundary, arena *memory,
                              wall_point **points, int64_t *count, icosa_error *error) {
  const flow_grid *grid = view->domain->grid;
  const size_t edges = (size_t)grid->boundaries[boundary].edges,
               nodes = edges ? edges * (size_t)grid->cell.points * (size_t)grid->nodes[2]
                             : (size_t)grid->nodes[0];
  wall_sample s = {.points = ARENA_NEW(memory, wall_point, nodes),
                   .is_wall = ARENA_NEW(memory, double, nodes)};
  if (!s.points || !s.is_wall) return OUT_OF_MEMORY(error);
  TRY(sample_walls(view, boundary, &s, error));
  return gather_wall_points(*points = s.points, s.is_wall, nodes, count, error);
}
