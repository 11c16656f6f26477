/* The flow on a mesh at points, on whole fields, and in the sums of the statistics. */
#include "base/error.h"
#include "base/numbers.h"
#include "grid/mesh/subdomain.h"
#include "kernels/physics/quantities.h"
#include "parallel/ranks.h"

#include <string.h>

cell_point point_of_node(const mesh_subdomain *sub, int cell, int layer, int node) {
  const basis *z = &sub->z.cell;
  return (cell_point){cell, layer / z->points, node_in_cell(&sub->grid->space, node),
                      z->point[layer % z->points]};
}

/* Turns the slopes by r, s and the share of a cell along z into those by x, y and z. */
static void to_cartesian(const mesh_subdomain *sub, cell_point at, local_flow *flow) {
  const quad_map map = map_of(&sub->grid->mesh.cells[at.cell]);
  const mapped_point p = map_point(&map, at.rs);
  for (int field = 0; field < sub->plan.moments; field++) {
    const double by_r = flow->slope[0][field] / jacobian_at(p),
                 by_s = flow->slope[1][field] / jacobian_at(p);
    flow->slope[0][field] = by_r * p.along_s.y - by_s * p.along_r.y;
    flow->slope[1][field] = by_s * p.along_r.x - by_r * p.along_s.x;
    flow->slope[2][field] /= axis_width(&sub->z, at.z_cell);
  }
}

local_flow flow_at_point(const mesh_subdomain *sub, const cell_moments *moments, cell_point at,
                         bool gradients) {
  const mesh_layout *mesh = &sub->mesh.layout;
  const basis *lines[3] = {&sub->grid->space.line, &sub->grid->space.line, &sub->z.cell};
  const double places[3] = {at.rs.x, at.rs.y, at.along_z};
  double values[3][MAX_POINTS], slopes[3][MAX_POINTS] = {{0}};
  for (int a = 0; a < 3; a++) {
    basis_values(lines[a], places[a], values[a]);
    if (gradients) basis_slopes(lines[a], places[a], slopes[a]);
  }
  local_flow flow = {0};
  const node_range nodes = {{0}, {mesh->points, mesh->points, sub->z.cell.points}};
  FOR_EACH_NODE (i, nodes) {
    const double r = values[0][i[0]], s = values[1][i[1]], z = values[2][i[2]];
    if ((r == 0) + (s == 0) + (z == 0) > gradients) continue;
    int64_t index = layer_offset(mesh, at.cell - moments->first, at.z_cell * nodes.to[2] + i[2]) +
                    i[1] * mesh->points + i[0];
    for (int field = 0; field < sub->plan.moments;
         field++, index += moments->count * mesh->cell_stride) {
      const double here = moments->is_double ? ((const double *)moments->values)[index]
                                             : plan_get(&sub->plan, moments->values, index);
      flow.moment[field] += r * s * z * here;
      if (!gradients) continue;
      flow.slope[0][field] += slopes[0][i[0]] * s * z * here;
      flow.slope[1][field] += r * slopes[1][i[1]] * z * here;
      flow.slope[2][field] += r * s * slopes[2][i[2]] * here;
    }
  }
  if (gradients) to_cartesian(sub, at, &flow);
  return flow;
}

icosa_status read_cells(const mesh_subdomain *sub, int first, int count, arena *memory,
                        cell_moments *moments, icosa_error *error) {
  *moments = (cell_moments){
      first, count, false,
      arena_alloc(memory, (size_t)(sub->plan.moments * (count * sub->mesh.layout.cell_stride)),
                  plan_value_size(&sub->plan))};
  if (!moments->values) return OUT_OF_MEMORY(error);
  return mesh_ops_of(sub->head.engine)
      ->read_cells(sub->head.engine, first, count, moments->values, error);
}

/* Reads all cells, does the work, and frees them. */
typedef icosa_status (*reading_work)(const mesh_subdomain *sub, const cell_moments *moments,
                                     const void *context, arena *memory, icosa_error *error);

static icosa_status with_all_cells(const subdomain *head, reading_work work, const void *context,
                                   icosa_error *error) {
  const mesh_subdomain *sub = mesh_of(head);
  arena memory = {0};
  cell_moments moments;
  icosa_status status = read_cells(sub, 0, sub->mesh.layout.cells, &memory, &moments, error);
  if (status == ICOSA_OK) status = work(sub, &moments, context, &memory, error);
  arena_free(&memory);
  return status;
}

/* False if another rank holds that height. A periodic z takes any. */
static bool place_along_z(const mesh_subdomain *sub, double z, cell_point *at) {
  const grid_axis *whole = &sub->grid->z;
  if (whole->periodic)
    z -= axis_length(whole) * floor((z - axis_edge(whole, 0)) / axis_length(whole));
  const int cell = axis_find_cell(whole, z);
  at->z_cell = cell - sub->z.first_cell,
  at->along_z = (z - axis_edge(whole, cell)) / axis_width(whole, cell);
  return at->z_cell >= 0 && at->z_cell < sub->z.cells;
}

static void all_quantities(const mesh_subdomain *sub, const local_flow *flow,
                           double values[ICOSA_QUANTITIES]) {
  for (int q = 0; q < ICOSA_QUANTITIES; q++)
    values[q] = quantity_of(&sub->plan.units, flow, q);
}

static icosa_status sample_points(const mesh_subdomain *sub, int count, const double (*points)[3],
                                  double (*values)[ICOSA_QUANTITIES], arena *memory,
                                  icosa_error *error) {
  enum { FEW_POINTS = 8 }; /* that are cheaper to read cell by cell */
  cell_moments moments = {0};
  if (count > FEW_POINTS) TRY(read_cells(sub, 0, sub->mesh.layout.cells, memory, &moments, error));
  for (int i = 0; i < count; i++) {
    TRY(grid_require_inside(sub->domain->grid, 2, points[i][2], error));
    const mesh_place place =
        quad_mesh_place_of(&sub->grid->mesh, (vector2){points[i][0], points[i][1]});
    cell_point at = {place.cell, .rs = place.rs};
    const bool ours = place_along_z(sub, points[i][2], &at);
    for (int q = 0; q < ICOSA_QUANTITIES; q++)
      values[i][q] = !ours ? 0 : q == ICOSA_SOLID ? 1 : NAN;
    if (!ours || place.cell < 0) continue;
    if (count <= FEW_POINTS) TRY(read_cells(sub, place.cell, 1, memory, &moments, error));
    const local_flow flow = flow_at_point(sub, &moments, at, true);
    all_quantities(sub, &flow, values[i]);
  }
  return ranks_sum((double *)values, (size_t)count * ICOSA_QUANTITIES, error);
}

icosa_status mesh_at_points(const flow_view *view, int count, const double (*points)[3],
                            double (*values)[ICOSA_QUANTITIES], icosa_error *error) {
  arena memory = {0};
  const icosa_status status =
      sample_points(mesh_of(view->source), count, points, values, &memory, error);
  arena_free(&memory);
  return status;
}

typedef struct {
  const int *count;
  const double *const *coordinates;
  icosa_quantity quantity;
  double *values;
} lattice_request;

/* Where there is no mesh, there is solid. */
static icosa_status sample_lattice(const mesh_subdomain *sub, const cell_moments *moments,
                                   const void *context, arena *memory, icosa_error *error) {
  (void)memory;
  const lattice_request *r = context;
  const int64_t in_plane = (int64_t)r->count[0] * r->count[1];
#pragma omp parallel for num_threads(sub->plan.threads) schedule(dynamic, 256)
  for (int64_t i = 0; i < in_plane; i++) {
    const mesh_place place = quad_mesh_locate(
        &sub->grid->mesh,
        (vector2){r->coordinates[0][i % r->count[0]], r->coordinates[1][i / r->count[0]]},
        1e-9 * sub->domain->grid->smallest_cell[0]);
    for (int k = 0; k < r->count[2]; k++) {
      cell_point at = {place.cell, .rs = place.rs};
      const bool ours = place_along_z(sub, r->coordinates[2][k], &at);
      r->values[k * in_plane + i] = ours && place.cell < 0 && r->quantity == ICOSA_SOLID;
      if (!ours || place.cell < 0 || r->quantity == ICOSA_SOLID) continue;
      const local_flow flow = flow_at_point(sub, moments, at, NEEDS_GRADIENTS(r->quantity));
      r->values[k * in_plane + i] = quantity_of(&sub->plan.units, &flow, (int)r->quantity);
    }
  }
  return ranks_sum(r->values, (size_t)(in_plane * r->count[2]), error);
}

icosa_status mesh_on_lattice(const flow_view *view, const int count[3],
                             const double *const coordinates[3], icosa_quantity quantity,
                             double *values, icosa_error *error) {
  return with_all_cells(view->source, sample_lattice,
                        &(lattice_request){count, coordinates, quantity, values}, error);
}

/* The request's extent says how many equally spaced points a cell has. */
static cell_point point_of_request(const mesh_subdomain *sub, const field_request *request,
                                   int index, int layer) {
  const int in_cell = request->extent[0] / sub->mesh.layout.cells,
            across = (int)lround(sqrt(in_cell)), layers = request->extent[2] / sub->grid->z.cells;
  const int cell = index / in_cell, node = index % in_cell, row = node / across;
  cell_point at = request->sampling == ICOSA_AT_NODES
                      ? point_of_node(sub, cell, layer, node)
                      : (cell_point){cell,
                                     layer / layers,
                                     {node % across / (across - 1.0), row / (across - 1.0)},
                                     layer % layers / (across - 1.0)};
  at.z_cell -= sub->z.first_cell;
  return at;
}

static icosa_status pass_layers(const mesh_subdomain *sub, const cell_moments *moments,
                                const void *context, arena *memory, icosa_error *error) {
  const field_request *request = context;
  const int points = request->extent[0];
  bool gradients = false;
  for (int q = 0; q < request->count; q++)
    gradients |= NEEDS_GRADIENTS(request->quantities[q]);
  double *values = ARENA_NEW(memory, double, (int64_t)points * request->count);
  if (!values) return OUT_OF_MEMORY(error);
  for (int layer = 0; layer < request->extent[2]; layer++) {
#pragma omp parallel for num_threads(sub->plan.threads)
    for (int i = 0; i < points; i++) {
      const cell_point at = point_of_request(sub, request, i, layer);
      const bool ours = at.z_cell >= 0 && at.z_cell < sub->z.cells;
      const local_flow flow = ours ? flow_at_point(sub, moments, at, gradients) : (local_flow){0};
      for (int q = 0; q < request->count; q++)
        values[(int64_t)q * points + i] =
            ours ? quantity_of(&sub->plan.units, &flow, (int)request->quantities[q]) : 0;
    }
    TRY(ranks_sum(values, (size_t)points * (size_t)request->count, error));
    request->take(request, (int64_t)layer * points, points, values);
  }
  return ICOSA_OK;
}

icosa_status mesh_whole_fields(const flow_view *view, const field_request *request,
                               icosa_error *error) {
  return with_all_cells(view->source, pass_layers, request, error);
}

static void values_at_node(const mesh_subdomain *sub, const cell_moments *moments, int index,
                           int layer, double values[ICOSA_QUANTITIES]) {
  const mesh_layout *mesh = &sub->mesh.layout;
  local_flow flow = {0};
  for (int field = 0; field < sub->plan.moments; field++)
    flow.moment[field] = plan_get(
        &sub->plan, moments->values,
        layer_offset(mesh, field * mesh->cells + index / mesh->nodes, layer) + index % mesh->nodes);
  for (int q = 0; q <= ICOSA_MACH; q++)
    values[q] = quantity_of(&sub->plan.units, &flow, q);
}

icosa_status mesh_begin_sums(const flow_view *view, const bool averaged[3], int width,
                             arena *memory, flow_sums *s, icosa_error *error) {
  const mesh_subdomain *sub = mesh_of(view->source);
  const int nodes = view->domain->grid->nodes[0], layers = sub->z.nodes,
            rows = averaged[2] ? 1 : layers, first = averaged[2] ? 0 : sub->z.first_node;
  double *ones = ARENA_NEW(memory, double, nodes), *along_z = ARENA_NEW(memory, double, layers);
  *s = (flow_sums){.table.to = {nodes, 1, averaged[2] ? 1 : sub->grid->z.nodes},
                   .held = {{0, 0, first}, {nodes, 1, first + rows}},
                   .shared = averaged[2] && ranks_count() > 1,
                   .reports = !averaged[2] || icosa_rank() == 0,
                   .request = {{0},
                               {nodes, 1, layers},
                               {nodes, 1, rows},
                               width,
                               {ones, ones, along_z},
                               ARENA_NEW(memory, double, (int64_t)nodes *rows *width)}};
  if (!ones || !along_z || !s->request.sums) return OUT_OF_MEMORY(error);
  for (int i = 0; i < nodes; i++)
    ones[i] = 1;
  for (int layer = 0; layer < layers; layer++)
    along_z[layer] = averaged[2] ? axis_node_share(&sub->grid->z, sub->z.first_node + layer) : 1;
  return ICOSA_OK;
}

static icosa_status add_nodes(const mesh_subdomain *sub, const cell_moments *moments,
                              const void *request, arena *memory, icosa_error *error) {
  (void)memory, (void)error;
#pragma omp parallel for num_threads(sub->plan.threads)
  for (int i = 0; i < sub->domain->grid->nodes[0]; i++)
    for (int layer = 0; layer < sub->z.nodes; layer++) {
      double values[ICOSA_QUANTITIES];
      values_at_node(sub, moments, i, layer, values);
      add_node_to_sums((void *)request, (int[]){i, 0, layer}, values);
    }
  return ICOSA_OK;
}

icosa_status mesh_add_sample(const flow_view *view, const flow_sums *sums, icosa_error *error) {
  return with_all_cells(view->source, add_nodes, &sums->request, error);
}

typedef struct {
  int64_t *count;
  double *position;
} invalid_nodes;

/* The nodes' numbers say little of their places, so it gives the one nearest to their mean. */
static icosa_status count_invalid(const mesh_subdomain *sub, const cell_moments *moments,
                                  const void *context, arena *memory, icosa_error *error) {
  (void)memory, (void)error;
  const invalid_nodes *found = context;
  vector sum = {{0}};
  double least = INFINITY;
  *found->count = 0;
  for (int pass = 0; pass < 2; pass++)
    for (int64_t i = 0; i < (int64_t)sub->domain->grid->nodes[0] * sub->z.nodes; i++) {
      const int index = (int)(i / sub->z.nodes), layer = (int)(i % sub->z.nodes),
                nodes = sub->mesh.layout.nodes;
      double values[ICOSA_QUANTITIES];
      values_at_node(sub, moments, index, layer, values);
      if (values[ICOSA_DENSITY] > 0 && values[ICOSA_TEMPERATURE] > 0 &&
          isfinite(values[ICOSA_PRESSURE] + values[ICOSA_MACH]))
        continue;
      const vector2 p = node_position(sub->grid, index / nodes, index % nodes);
      const vector at = {{p.x, p.y, layer_position(sub, layer)}};
      if (pass == 0) sum = plus(sum, 1, at), ++*found->count;
      const double distance =
          pass ? length_of(plus(at, -1.0 / (double)*found->count, sum)) : INFINITY;
      if (distance < least) least = distance, memcpy(found->position, at.at, sizeof at.at);
    }
  return ICOSA_OK;
}

icosa_status mesh_find_invalid(subdomain *sub, int64_t *count, double position[3],
                               icosa_error *error) {
  return with_all_cells(sub, count_invalid, &(invalid_nodes){count, position}, error);
}
