/* The calls of grid.h on a mesh. */
#include "grid/mesh/mesh_grid.h"

#include "base/error.h"
#include "base/numbers.h"
#include "grid/kinds.h"
#include "problem/require.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

/* A few tiny cells, such as those at a trailing edge, must not set the time step. So the smallest
 * cell that counts is the one with this share of all cells below it. A fitted mesh has more of
 * them, since it follows every detail of an outline. */
static const double SMALLEST_SHARE = 0.01, SMALLEST_SHARE_IF_FITTED = 0.1;

vector2 node_position(const mesh_grid *grid, int cell, int node) {
  const quad_map map = map_of(&grid->mesh.cells[cell]);
  return map_point(&map, node_in_cell(&grid->space, node)).at;
}

edge_node node_of_edge(const mesh_grid *grid, int edge, int node) {
  const mesh_edge *e = &grid->mesh.edges[edge];
  const quad *cell = &grid->mesh.cells[e->cell];
  const double u = grid->space.line.point[node];
  const vector2 tangent = side_tangent(cell, e->side, u);
  return (edge_node){side_position(cell, e->side, u), left_of(unit_along(tangent)),
                     grid->space.line.weight[node] * point_length(tangent)};
}

static const flow_grid *with_nodes(const flow_grid *grid, bool shared) {
  (void)shared;
  return grid;
}

static void project(const flow_grid *head, int boundary, const double x[3], double nearest[3],
                    double normal[3]) {
  const mesh_grid *grid = mesh_grid_of(head);
  vector2 at = {x[0], x[1]}, outwards = {0, 0};
  nearest[2] = x[2], normal[2] = 0;
  if (boundary < grid->groups) {
    const mesh_edge *edge;
    double u = 0;
    edge_set_distance(&grid->edges_of[boundary], at, &edge, &u);
    at = side_position(&grid->mesh.cells[edge->cell], edge->side, u);
    outwards = point_times(
        -1, left_of(unit_along(side_tangent(&grid->mesh.cells[edge->cell], edge->side, u))));
  } else {
    nearest[2] = boundary > grid->groups ? head->to[2] : head->from[2];
    normal[2] = boundary > grid->groups ? 1 : -1;
  }
  nearest[0] = at.x, nearest[1] = at.y, normal[0] = outwards.x, normal[1] = outwards.y;
}

static double boundary_distance(const flow_grid *grid, int boundary, const double x[3]) {
  double nearest[3];
  project(grid, boundary, x, nearest, (double[3]){0});
  return length_of(minus(vector_of(x), vector_of(nearest)));
}

static vector spacing_at(const flow_grid *head, vector x) {
  const mesh_grid *grid = mesh_grid_of(head);
  const int cell = quad_mesh_locate(&grid->mesh, (vector2){x.at[0], x.at[1]}, INFINITY).cell,
            n = head->cell.points;
  const double length = quad_length(&grid->mesh.cells[max_int(0, cell)]) / n;
  return (vector){
      {length, length,
       head->dimensions == 3 ? axis_width(&grid->z, axis_find_cell(&grid->z, x.at[2])) / n : 0}};
}

/* The cells' lengths stand for x, and their thicknesses for y. */
static double cell_width(const flow_grid *head, int axis, double fraction) {
  const mesh_grid *grid = mesh_grid_of(head);
  if (axis == 2) return axis_width(&grid->z, (int)(fraction * grid->z.cells));
  return (axis ? grid->thicknesses : grid->lengths)[(int)(fraction * grid->mesh.cell_count)];
}

static double coordinate(const flow_grid *head, int axis, icosa_sampling sampling, int index) {
  const mesh_grid *grid = mesh_grid_of(head);
  (void)sampling;
  if (axis == 2) return axis_position(&grid->z, index);
  const vector2 at = node_position(grid, index / grid->space.nodes, index % grid->space.nodes);
  return axis ? at.y : at.x;
}

static double node_volume(const flow_grid *head, int64_t node) {
  const mesh_grid *grid = mesh_grid_of(head);
  const basis *line = &grid->space.line;
  const int in_layer = (int)(node % head->nodes[0]), within = in_layer % grid->space.nodes;
  const quad_map map = map_of(&grid->mesh.cells[in_layer / grid->space.nodes]);
  return jacobian_at(map_point(&map, node_in_cell(&grid->space, within))) *
         line->weight[within % line->points] * line->weight[within / line->points] *
         axis_node_length(&grid->z, (int)(node / head->nodes[0]));
}

static int nodes_in_layer(const mesh_grid *grid, int boundary) {
  return boundary >= 0 && boundary < grid->groups
             ? grid->boundaries[boundary].edges * grid->space.line.points
             : grid->head.nodes[0];
}

static node_sample spread_sample(const flow_grid *head, int max_nodes, int boundary) {
  const mesh_grid *grid = mesh_grid_of(head);
  const int layers = boundary >= grid->groups ? 1 : min_int(head->nodes[2], (int)cbrt(max_nodes)),
            in_layer = min_int(nodes_in_layer(grid, boundary), max_nodes / layers);
  return (node_sample){head, {in_layer, 1, layers}, in_layer * layers, boundary, false};
}

static node_sample centred_sample(const flow_grid *grid, int per_axis) {
  return spread_sample(grid, per_axis * per_axis * per_axis, -1);
}

/* The middle of one of `count` equal parts. */
static int spread(int index, int count, int all) { return (int)((index + 0.5) * all / count); }

static void sampled_position(const node_sample *sample, int index, double position[3]) {
  const mesh_grid *grid = mesh_grid_of(sample->grid);
  const int boundary = sample->boundary, n = grid->space.line.points,
            node =
                spread(index % sample->count[0], sample->count[0], nodes_in_layer(grid, boundary)),
            layer = boundary < grid->groups
                        ? spread(index / sample->count[0], sample->count[2], grid->z.nodes)
                        : (boundary - grid->groups) * (grid->z.nodes - 1);
  const vector2 at = boundary >= 0 && boundary < grid->groups
                         ? node_of_edge(grid, first_edge_of(grid, boundary) + node / n, node % n).at
                         : node_position(grid, node / grid->space.nodes, node % grid->space.nodes);
  position[0] = at.x, position[1] = at.y, position[2] = axis_position(&grid->z, layer);
}

static const grid_ops OPS = {with_nodes,     boundary_distance, project,     spacing_at,
                             cell_width,     coordinate,        node_volume, spread_sample,
                             centred_sample, sampled_position};

static icosa_status name_group(mesh_grid *grid, const char *given, arena *memory,
                               icosa_error *error) {
  enum { LONGEST = 64 };
  g_autofree char *name = g_strndup(given ? given : "rest", LONGEST);
  g_strcanon(name, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "_-", '_');
  bool taken =
      grid->head.dimensions == 3 && (strcmp(name, "z_min") == 0 || strcmp(name, "z_max") == 0);
  for (int i = 0; i < grid->groups; i++)
    taken |= g_ascii_strcasecmp(name, grid->boundaries[i].name) == 0;
  if (taken)
    return BAD_INPUT(
        error, "two boundaries would both write forces_%s.csv; call one of them by its number",
        name);
  grid->boundaries[grid->groups].name = arena_copy_text(memory, name);
  return grid->boundaries[grid->groups].name ? ICOSA_OK : OUT_OF_MEMORY(error);
}

static icosa_status list_boundaries(mesh_grid *grid, const icosa_mesh *given, arena *memory,
                                    icosa_error *error) {
  const quad_mesh *mesh = &grid->mesh;
  grid->edges_of = ARENA_NEW(memory, edge_set, given->boundary_count);
  if (!grid->edges_of) return OUT_OF_MEMORY(error);
  for (int first = 0, end = 0; first < mesh->edge_count; first = end, grid->groups++) {
    grid_boundary *b = &grid->boundaries[grid->groups];
    *b = (grid_boundary){.axis = NO_AXIS, .entry = mesh->edges[first].boundary};
    for (; end < mesh->edge_count && mesh->edges[end].boundary == b->entry; end++, b->edges++) {
      for (int node = 0; node < grid->space.line.points; node++)
        b->perimeter += node_of_edge(grid, end, node).length;
      grid->head.boundary_cell[0] =
          fmax(grid->head.boundary_cell[0], quad_length(&mesh->cells[mesh->edges[end].cell]));
    }
    edge_set *edges = &grid->edges_of[grid->groups];
    TRY(edge_set_create(mesh, mesh->edges + first, b->edges, memory, edges, error));
    const double width = edges->extent.high.x - edges->extent.low.x,
                 height = edges->extent.high.y - edges->extent.low.y;
    b->size = fmax(width, height), b->breadth = fmin(width, height);
    TRY(name_group(grid, given->boundaries[b->entry].name, memory, error));
  }
  grid->head.boundaries = grid->boundaries, grid->head.boundary_count = grid->groups;
  for (int end = 0; end < 2 && grid->head.dimensions == 3; end++)
    grid->boundaries[grid->head.boundary_count++] =
        (grid_boundary){side_name(2, end), 2, .side = end};
  return ICOSA_OK;
}

static icosa_status measure_cells(mesh_grid *grid, double smallest_share, arena *memory,
                                  icosa_error *error) {
  flow_grid *g = &grid->head;
  const int count = grid->mesh.cell_count;
  grid->lengths = ARENA_NEW(memory, double, count),
  grid->thicknesses = ARENA_NEW(memory, double, count);
  if (!grid->lengths || !grid->thicknesses) return OUT_OF_MEMORY(error);
  for (int i = 0; i < count; i++) {
    const quad *cell = &grid->mesh.cells[i];
    grid->lengths[i] = quad_length(cell), grid->thicknesses[i] = quad_thickness(cell);
    g->area += quad_area(cell);
  }
  qsort(grid->lengths, (size_t)count, sizeof(double), compare_doubles);
  qsort(grid->thicknesses, (size_t)count, sizeof(double), compare_doubles);
  const rectangle extent = grid->mesh.tree.nodes[0];
  g->from[0] = extent.low.x, g->from[1] = extent.low.y, g->to[0] = extent.high.x,
  g->to[1] = extent.high.y;
  for (int a = 0; a < 2; a++) {
    g->length[a] = g->to[a] - g->from[a], g->periodic[a] = grid->mesh.periodic[a];
    g->smallest_cell[a] = cell_width(g, 0, smallest_share);
    g->cells[a] = (int)ceil(sqrt(count));
  }
  g->nodes[0] = count * grid->space.nodes, g->nodes[1] = 1;
  return ICOSA_OK;
}

icosa_status mesh_grid_create(const icosa_problem *problem, arena *memory,
                              const flow_grid **created, icosa_error *error) {
  mesh_grid *grid = ARENA_NEW(memory, mesh_grid, 1);
  if (!grid) return OUT_OF_MEMORY(error);
  flow_grid *g = &grid->head;
  *created = g;
  *g = (flow_grid){&OPS, &grid->mesh, .dimensions = problem->axes[2].cells ? 3 : 2,
                   .cell = gauss_basis(problem->order)};
  grid->space = cell_space_of(problem->order), grid->z = flat_axis();
  if (g->dimensions == 3)
    TRY(axis_create(&problem->axes[2], g->cell, problem->boundaries[2][0].type == ICOSA_PERIODIC,
                    memory, &grid->z, error));
  grid_describe_axis(g, 2, &grid->z);
  if (quad_mesh_create(&problem->mesh, memory, &grid->mesh, error) != ICOSA_OK ||
      list_boundaries(grid, &problem->mesh, memory, error) != ICOSA_OK) {
    error_add_context(error, "grid.mesh = %s", problem->mesh.file);
    return error->status;
  }
  return measure_cells(grid, problem->fitted.enabled ? SMALLEST_SHARE_IF_FITTED : SMALLEST_SHARE,
                       memory, error);
}
