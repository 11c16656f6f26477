/* The loads on the boundaries of a mesh. Those on walls are the fluxes of the step to come, so they
 * need no gradients, and they balance the momentum and the energy of the flow. */
#include "base/error.h"
#include "grid/mesh/subdomain.h"
#include "parallel/ranks.h"

enum { FIRST_READ = PATCH_HELD + MOMENT_TEMPERATURE };

static double value_at(const mesh_subdomain *sub, const patch *p, int node, int array) {
  return plan_get(&sub->plan, sub->boundary,
                  array * sub->mesh.layout.boundary_stride + p->offset + node);
}

/* With its position, normal and area. */
static icosa_surface_point place_of(const mesh_subdomain *sub, const patch *p, int node) {
  icosa_surface_point point = {0};
  const boundary_point at = patch_point(sub, p, node, &point.area);
  for (int a = 0; a < 3; a++)
    point.position[a] = at.position[a], point.normal[a] = 0 - at.normal[a];
  return point;
}

static void add_wall_node(const mesh_subdomain *sub, const patch *p, int node, boundary_sample *s) {
  const unit_scales *unit = &sub->domain->unit;
  const double pressure_unit = unit->density * unit->speed * unit->speed;
  icosa_surface_point row = place_of(sub, p, node);
  vector flux;
  for (int a = 0; a < 3; a++)
    flux.at[a] = pressure_unit * value_at(sub, p, node, PATCH_STRESS + a);
  const double excess = inner(flux, vector_of(row.normal));
  for (int a = 0; a < 3; a++)
    row.shear_stress[a] = excess * row.normal[a] - flux.at[a];
  row.pressure = pressure_unit + excess;
  row.heat_flux = pressure_unit * unit->speed * value_at(sub, p, node, PATCH_HEAT);
  row.temperature = unit->temperature * (1 + value_at(sub, p, node, FIRST_READ));
  add_boundary_point(s, &row, vector_of(row.position));
  const int64_t group = p->edge < 0 ? p->cell
                                    : (int64_t)(sub->z.first_node + p->layer) *
                                              sub->grid->boundaries[p->boundary->number].edges +
                                          p->edge - first_edge_of(sub->grid, p->boundary->number);
  if (s->points) s->points[group * p->nodes + node] = row;
}

static icosa_status sample_walls(const flow_view *view, boundary_sample *s, icosa_error *error) {
  mesh_subdomain *sub = mesh_of(view->source);
  const int64_t stride = sub->mesh.layout.boundary_stride;
  TRY(prepare_patches(sub, view->step, 1, error));
  TRY(mesh_ops_of(sub->head.engine)->meet_boundaries(sub->head.engine, view->step, error));
  TRY(copy_runs(
      sub,
      (value_runs){MESH_BOUNDARY, FIRST_READ * stride, stride, FIRST_CROSSING - FIRST_READ, stride},
      (char *)sub->boundary + (size_t)(FIRST_READ * stride) * plan_value_size(&sub->plan), TO_HOST,
      error));
  for (const patch *p = sub->patches; p < sub->patches + sub->patch_count; p++)
    for (int node = 0;
         node < p->nodes && p->boundary == s->boundary && p->condition->type == ICOSA_WALL; node++)
      add_wall_node(sub, p, node, s);
  return ICOSA_OK;
}

static cell_point point_of_patch(const mesh_subdomain *sub, const patch *p, int node) {
  if (p->edge < 0)
    return (cell_point){p->cell, p->boundary->side * (sub->z.cells - 1),
                        node_in_cell(&sub->grid->space, node), p->boundary->side};
  cell_point at = point_of_node(sub, p->cell, p->layer, 0);
  at.rs = on_side(sub->grid->mesh.edges[p->edge].side, sub->grid->space.line.point[node]);
  return at;
}

/* An end of z touches every cell, and a group of edges only a few. */
static icosa_status sample_openings(const mesh_subdomain *sub, boundary_sample *s, arena *memory,
                                    icosa_error *error) {
  cell_moments read = {0};
  for (const patch *p = sub->patches; p < sub->patches + sub->patch_count; p++) {
    if (p->boundary != s->boundary || p->condition->type == ICOSA_WALL ||
        p->condition->type == ICOSA_SYMMETRY)
      continue;
    if (p->cell < read.first || p->cell >= read.first + read.count)
      TRY(read_cells(sub, p->edge < 0 ? 0 : p->cell, p->edge < 0 ? sub->mesh.layout.cells : 1,
                     memory, &read, error));
    for (int node = 0; node < p->nodes; node++) {
      const icosa_surface_point point = place_of(sub, p, node);
      const local_flow flow = flow_at_point(sub, &read, point_of_patch(sub, p, node), false);
      add_open_point(s, sub->domain, point, vector_of(point.position), flow.moment);
    }
  }
  return ICOSA_OK;
}

icosa_status mesh_boundary_loads(const flow_view *view, int boundary, surface_sums *sums,
                                 icosa_error *error) {
  boundary_sample s = begin_boundary(view, boundary);
  if (s.has_walls) TRY(sample_walls(view, &s, error));
  arena memory = {0};
  const icosa_status status = sample_openings(mesh_of(view->source), &s, &memory, error);
  arena_free(&memory);
  TRY(status);
  *sums = s.sums;
  return ranks_sum((double *)sums, SURFACE_SUMS, error);
}

icosa_status mesh_wall_points(const flow_view *view, int boundary, arena *memory,
                              icosa_surface_point **points, int64_t *count, icosa_error *error) {
  const flow_grid *grid = view->domain->grid;
  const size_t edges = (size_t)grid->boundaries[boundary].edges,
               nodes = edges ? edges * (size_t)grid->cell.points * (size_t)grid->nodes[2]
                             : (size_t)grid->nodes[0];
  boundary_sample s = begin_boundary(view, boundary);
  *points = s.points = ARENA_NEW(memory, icosa_surface_point, nodes);
  if (!s.points) return OUT_OF_MEMORY(error);
  TRY(sample_walls(view, &s, error));
  return gather_wall_points(s.points, nodes, count, error);
}
