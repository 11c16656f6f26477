/* The blocks by which damped streaming narrows the jumps between cells, as the flux of Lax and
 * Friedrichs would. They treat every velocity alike, conserve, and do not amplify. */
#include "base/error.h"
#include "grid/mesh/subdomain.h"
#include "lattice/velocity_set.h"

/* The most of a jump that a step removes. A cell has four, and with more they could overshoot. */
static const double MAX_SHARE = 0.5;

/* The speed of the flux, over that of the fastest population. */
static const double SPEED_RATIO = 2;

enum { BLOCKS_A_CELL = 5 }; /* its own, and one for each side */

/* A cell's polynomials on a node of one of its sides. */
typedef struct {
  double values[MAX_CELL_NODES];
  double response; /* of the value there to a unit that is put in there */
} side_trace;

static side_trace trace_on(const mesh_subdomain *sub, int side, double u) {
  const cell_space *space = &sub->grid->space;
  side_trace trace = {0};
  cell_polynomials(space, on_side(side % 4, u), trace.values);
  for (int i = 0; i < space->nodes; i++)
    trace.response +=
        trace.values[i] * trace.values[i] / sub->areas[(int64_t)(side / 4) * space->nodes + i];
  return trace;
}

static void add_product(const mesh_subdomain *sub, const mesh_block *block, double factor,
                        const double *areas, const side_trace *to, const side_trace *from) {
  const mesh_layout *mesh = &sub->mesh.layout;
  void *weights = (void *)mesh->table[DAMPING_WEIGHTS];
  for (int column = 0; column < mesh->nodes; column++)
    for (int row = 0; row < mesh->nodes; row++) {
      const int64_t at = block->weights + (int64_t)column * mesh->pitch + row;
      plan_put(&sub->plan, weights, at,
               plan_get(&sub->plan, weights, at) +
                   factor * to->values[row] / areas[row] * from->values[column]);
    }
}

/* Across a mirror lies the cell itself, with its velocities turned. Other boundaries have no jump.
 */
static void add_side(const mesh_subdomain *sub, int side, mesh_block *own, mesh_block *other) {
  const basis *line = &sub->grid->space.line;
  const int cell = side / 4, link = sub->grid->mesh.across[cell][side % 4];
  const bool at_edge = is_boundary_link(link);
  if (at_edge && sub->edge_turn[~link] <= BOUNCE_BACK) return;
  other->source = at_edge ? cell : link / 4,
  other->turn = at_edge ? sub->edge_turn[~link] : NO_TURN;
  const double distance = SPEED_RATIO *
                          fmax(set_reach(&sub->plan.set, 0), set_reach(&sub->plan.set, 1)) *
                          lattice_length(sub->domain),
               *areas = sub->areas + (int64_t)cell * sub->grid->space.nodes;
  for (int k = 0; k < line->points; k++) {
    const double u = line->point[k],
                 length = line->weight[k] *
                          point_length(side_tangent(&sub->grid->mesh.cells[cell], side % 4, u));
    const side_trace inner = trace_on(sub, side, u),
                     outer = at_edge ? inner : trace_on(sub, link, 1 - u);
    const double factor =
        fmin(distance * length / 2, MAX_SHARE / (inner.response + outer.response));
    add_product(sub, own, -factor, areas, &inner, &inner);
    add_product(sub, other, factor, areas, &inner, &outer);
  }
}

static icosa_status add_cell(const mesh_subdomain *sub, int place, void *all_blocks,
                             icosa_error *error) {
  (void)error;
  const mesh_layout *mesh = &sub->mesh.layout;
  const int cell = TABLE(int, mesh, CELL_ORDER)[place];
  mesh_block *blocks = (mesh_block *)all_blocks + (int64_t)place * BLOCKS_A_CELL;
  for (int i = 0; i < BLOCKS_A_CELL; i++)
    blocks[i] = (mesh_block){cell, NO_TURN,
                             ((int64_t)place * BLOCKS_A_CELL + i) * mesh->nodes * mesh->pitch};
  for (int side = 0; side < 4; side++)
    add_side(sub, 4 * cell + side, blocks, blocks + 1 + side);
  return ICOSA_OK;
}

icosa_status plan_damping(mesh_subdomain *sub, icosa_error *error) {
  const mesh_layout *mesh = &sub->mesh.layout;
  const size_t count = (size_t)mesh->cells * BLOCKS_A_CELL;
  sub->mesh.damps = sub->domain->problem.scheme.streaming == ICOSA_DAMPED;
  if (!sub->mesh.damps) return ICOSA_OK;
  int *first = add_table(sub, DAMPING_FIRST, (size_t)mesh->cells + 1, sizeof(int));
  mesh_block *blocks = add_table(sub, DAMPING_BLOCKS, count, sizeof *blocks);
  if (!first || !blocks || !add_table(sub, ONE_DIRECTION, (size_t)mesh->velocities, sizeof(int)) ||
      !add_table(sub, DAMPING_WEIGHTS, count * (size_t)(mesh->nodes * mesh->pitch),
                 plan_value_size(&sub->plan)))
    return OUT_OF_MEMORY(error);
  for (int place = 0; place <= mesh->cells; place++)
    first[place] = place * BLOCKS_A_CELL;
  return for_each_index(sub, mesh->cells, add_cell, blocks, error);
}
