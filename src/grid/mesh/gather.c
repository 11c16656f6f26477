#include "grid/mesh/gather.h"

#include "base/error.h"

typedef struct {
  int target; /* the edge and the direction, as in GATHER_FIRST */
  int cell, turn;
  bool is_first_wall;
  guint values;
} noted_overlap;

edge_fluxes edge_fluxes_new(mesh_subdomain *sub) {
  return (edge_fluxes){sub, g_array_new(false, false, sizeof(noted_overlap)),
                       g_array_new(false, false, sizeof(double))};
}

void edge_fluxes_free(edge_fluxes *fluxes) {
  g_array_unref(fluxes->overlaps), g_array_unref(fluxes->values);
}

void note_edge_overlap(edge_fluxes *fluxes, int cell, int direction, const overlap *o) {
  const mesh_layout *mesh = &fluxes->sub->mesh.layout;
  const turn_group *turns = &fluxes->sub->turns;
  const noted_overlap noted = {~o->source * mesh->directions + direction, cell,
                               turns->after[BOUNCE_BACK][inverse_turn(turns, o->turn)],
                               o->is_first_wall, fluxes->values->len};
  g_array_append_val(fluxes->overlaps, noted);
  g_array_append_vals(fluxes->values, o->block, (guint)(mesh->nodes * mesh->points));
}

/* The rate at which each direction leaves each node of one edge: on all paths, and on those that
 * meet no other wall afterwards. */
typedef struct {
  double all[ICOSA_MAX_VELOCITIES][MAX_POINTS], direct[ICOSA_MAX_VELOCITIES][MAX_POINTS];
} edge_rates;

typedef struct {
  const edge_fluxes *fluxes;
  const mesh_subdomain *sub;
  const noted_overlap *next, *end;
  int *first, count;
  mesh_block *blocks;
  void *weights;
} gathering;

static double flux_weight(const gathering *g, const noted_overlap *o, int cell_node, int node) {
  const mesh_layout *mesh = &g->sub->mesh.layout;
  return g_array_index(g->fluxes->values, double,
                       o->values + (guint)(cell_node * mesh->points + node)) /
         (node_of_edge(g->sub->grid, o->target / mesh->directions, node).length *
          lattice_length(g->sub->domain));
}

/* Paths that end on an open edge are missing near it. But the rates of two opposite velocities must
 * differ by xi.n, which gives back what is missing. */
static void find_rates(const gathering *g, int edge, const int *velocity_of, edge_rates *rates) {
  const mesh_subdomain *sub = g->sub;
  const mesh_layout *mesh = &sub->mesh.layout;
  for (const noted_overlap *o = g->next; o < g->end && o->target / mesh->directions == edge; o++)
    for (int i = 0; i < mesh->nodes * mesh->points; i++) {
      const double weight = flux_weight(g, o, i / mesh->points, i % mesh->points);
      rates->all[o->target % mesh->directions][i % mesh->points] += weight;
      rates->direct[o->target % mesh->directions][i % mesh->points] +=
          o->is_first_wall ? weight : 0;
    }
  for (int node = 0; node < mesh->points; node++)
    for (int d = 0; d < mesh->directions; d++) {
      const double *xi = sub->plan.set.velocity[velocity_of[d]],
                   speed = point_dot((vector2){xi[0], xi[1]},
                                     node_of_edge(sub->grid, edge, node).normal);
      const int opposite =
          TABLE(int, mesh, DIRECTION_OF)[sub->turns.image[BOUNCE_BACK][velocity_of[d]]];
      if (speed >= 0) rates->all[d][node] = speed + rates->all[opposite][node];
    }
}

static void put_crossings(const mesh_subdomain *sub, int edge, const edge_rates *rates) {
  const mesh_layout *mesh = &sub->mesh.layout;
  for (int pair = 0; pair < mesh->velocities / 2; pair++) {
    const int *directions = TABLE(int, mesh, DIRECTION_OF) + 2 * pair;
    for (int i = 0; i < mesh->layers * mesh->points; i++)
      plan_put(&sub->plan, sub->boundary,
               (FIRST_CROSSING + pair) * mesh->boundary_stride +
                   edge_patch(mesh, edge, i / mesh->points) + i % mesh->points,
               rates->all[directions[0]][i % mesh->points] +
                   rates->all[directions[1]][i % mesh->points]);
  }
}

static void add_weight(gathering *g, int target, int cell, int turn, int cell_node, int node,
                       double weight) {
  const mesh_layout *mesh = &g->sub->mesh.layout;
  int i = g->first[target];
  while (i < g->count && (g->blocks[i].source != cell || g->blocks[i].turn != turn))
    i++;
  if (i == g->count)
    g->blocks[g->count++] = (mesh_block){cell, turn, (int64_t)i * mesh->nodes * mesh->edge_pitch};
  const int64_t at = g->blocks[i].weights + (int64_t)cell_node * mesh->edge_pitch + node;
  plan_put(&g->sub->plan, g->weights, at, plan_get(&g->sub->plan, g->weights, at) + weight);
}

/* Adds a multiple of the value that the edge's own cell has at a node of the edge, or inwards from
 * there by the share `depth` of the cell. */
static void add_trace(gathering *g, int target, int turn, int node, double depth, double factor) {
  const mesh_grid *grid = g->sub->grid;
  const mesh_edge *edge = &grid->mesh.edges[target / g->sub->mesh.layout.directions];
  double values[MAX_CELL_NODES];
  const double u = grid->space.line.point[node];
  const vector2 on = on_side(edge->side, u), across = on_side((edge->side + 2) % 4, 1 - u);
  cell_polynomials(&grid->space, point_plus(on, depth, point_minus(across, on)), values);
  for (int i = 0; i < grid->space.nodes && fabs(factor) > 1e-14; i++)
    add_weight(g, target, edge->cell, turn, i, node, factor * values[i]);
}

/* The even part of the populations holds the pressure, and is that on the edge. The odd part holds
 * the velocity, and is that of the nearest node: if an edge copied its own velocity, nothing would
 * hold that. */
static void add_open_node(gathering *g, int target, int node) {
  const double nearest = g->sub->grid->space.line.point[0];
  add_trace(g, target, NO_TURN, node, 0, 0.5), add_trace(g, target, NO_TURN, node, nearest, 0.5);
  add_trace(g, target, BOUNCE_BACK, node, 0, 0.5),
      add_trace(g, target, BOUNCE_BACK, node, nearest, -0.5);
}

/* A population that has met another wall in the same step carries what that wall has added, which
 * the cells do not hold yet. The value on the edge stands in for it. */
static void add_edge(gathering *g, int edge, const int *velocity_of) {
  const mesh_layout *mesh = &g->sub->mesh.layout;
  const int turn = g->sub->edge_turn[edge];
  edge_rates rates = {0};
  find_rates(g, edge, velocity_of, &rates);
  put_crossings(g->sub, edge, &rates);
  for (int d = 0, target = edge * mesh->directions; d < mesh->directions; d++, target++) {
    g->first[target] = g->count;
    for (; g->next < g->end && g->next->target == target; g->next++)
      for (int i = 0; i < mesh->nodes * mesh->points && g->next->is_first_wall; i++)
        add_weight(g, target, g->next->cell, g->next->turn, i / mesh->points, i % mesh->points,
                   flux_weight(g, g->next, i / mesh->points, i % mesh->points));
    for (int node = 0; node < mesh->points && turn <= BOUNCE_BACK; node++)
      if (turn == NO_TURN)
        add_open_node(g, target, node);
      else
        add_trace(g, target, turn, node, 0, rates.all[d][node] - rates.direct[d][node]);
  }
}

static int by_target(const void *a, const void *b) {
  return ((const noted_overlap *)a)->target - ((const noted_overlap *)b)->target;
}

icosa_status plan_gathering(edge_fluxes *fluxes, const int *velocity_of, icosa_error *error) {
  mesh_subdomain *sub = fluxes->sub;
  const mesh_layout *mesh = &sub->mesh.layout;
  const size_t targets = (size_t)mesh->edges * (size_t)mesh->directions,
               most = 2 * targets + fluxes->overlaps->len,
               block_bytes = (size_t)(mesh->nodes * mesh->edge_pitch) * plan_value_size(&sub->plan);
  g_array_sort(fluxes->overlaps, by_target);
  gathering g = {fluxes,
                 sub,
                 (const noted_overlap *)(void *)fluxes->overlaps->data,
                 .first = add_table(sub, GATHER_FIRST, targets + 1, sizeof(int)),
                 .blocks = add_table(sub, GATHER_BLOCKS, most, sizeof(mesh_block)),
                 .weights = add_table(sub, GATHER_WEIGHTS, most, block_bytes)};
  if (!g.first || !g.blocks || !g.weights) return OUT_OF_MEMORY(error);
  g.end = fluxes->overlaps->len ? g.next + fluxes->overlaps->len : g.next;
  for (int edge = 0; edge < mesh->edges; edge++)
    add_edge(&g, edge, velocity_of);
  g.first[targets] = g.count;
  sub->mesh.table_bytes[GATHER_WEIGHTS] = (size_t)g.count * block_bytes;
  return ICOSA_OK;
}
