#include "grid/box/subdomain.h"

#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"
#include "problem/boundaries.h"
#include "problem/physics.h"
#include "problem/require.h"
#include "problem/states.h"

#include <math.h>

icosa_status split_domain(const flow_domain *domain, int ranks, partition *split,
                          icosa_error *error) {
  int fewest[3];
  for (int a = 0; a < 3; a++) {
    const bool padded = domain->problem.scheme.streaming != ICOSA_INTERPOLATION &&
                        !axes_of(domain->grid)[a].uniform;
    fewest[a] = axis_cells_spanned(&axes_of(domain->grid)[a], domain_reach(domain, a)) + padded;
    const int *layers = domain->grid->layer_cells[a]; /* a rank holds a whole one, and more */
    fewest[a] = max_int(fewest[a], max_int(layers[0], layers[1]) + 1);
  }
  return partition_create(axes_of(domain->grid), domain->set.dimensions, fewest, ranks, split,
                          error);
}

static icosa_status plan_shifts(const flow_domain *domain, int a, arena *memory, axis_plan *axis,
                                icosa_error *error) {
  const icosa_set *set = &domain->set;
  const bool none_rests = domain_spread(domain, a) > 0 || domain_shift(domain, a, 0) != 0;
  double speeds[ICOSA_MAX_VELOCITIES + 1] = {0};
  axis->shift_count = 1;
  for (int i = 0; i < set->count; i++) {
    int s = none_rests;
    while (s < axis->shift_count && speeds[s] != set->velocity[i][a])
      s++;
    if (s == axis->shift_count) speeds[axis->shift_count++] = set->velocity[i][a];
    axis->shift_of[i] = (uint16_t)s;
    if (domain->problem.fluid.compressible) axis->shift_of[set->count + i] = (uint16_t)s;
  }
  axis->shifts = ARENA_NEW(memory, banded, axis->shift_count);
  if (!axis->shifts) return OUT_OF_MEMORY(error);
  TRY(shift_operator(&axis->grid, BY_WHOLE_NODES, 0, memory, axis->shifts, error));
  for (int s = 1; s < axis->shift_count; s++) {
    banded *op = &axis->shifts[s];
    TRY(streaming_operator(domain, a, &axis->grid, speeds[s], memory, op, error));
    if (!axis->grid.wraps)
      axis->ghosts = max_int(axis->ghosts, max_int(-op->lowest, op->highest + 1 - op->rows));
  }
  if (axis->ghosts <= axis->grid.nodes) return ICOSA_OK;
  return BAD_INPUT(error, "time.step = %g: too long for the %d cells of axis %c", domain->unit.time,
                   axis->grid.cells, AXIS_NAME(a));
}

/* A sponge whose state is a function has its targets among the nodes' fields. */
static icosa_status add_sponge(const flow_domain *domain, int a, int side, int pitch,
                               axis_plan *axis, icosa_error *error) {
  const domain_boundary *b = &domain->boundaries[boundary_number(a, side)];
  double target[SPONGE_RATE + 1] = {[SPONGE_RATE] = 1};
  if (b->sponge.strength > 0 && !b->sponge.state.function) {
    icosa_state state;
    TRY(sponge_state_at(domain, b, (double[3]){0}, 0, &state, error));
    state_to_moments(domain, &state, true, target);
  }
  const grid_axis *whole = &axes_of(domain->grid)[a];
  for (int node = 0; node < axis->grid.nodes; node++) {
    const double x = axis_position_in_box(whole, (axis->grid.first_node + node) % whole->nodes);
    for (int field = 0; field <= SPONGE_RATE; field++)
      axis->table[field * pitch + node] +=
          sponge_rate(domain, b, (double[3]){x, x, x}) * domain->unit.time * target[field];
  }
  return ICOSA_OK;
}

static icosa_status plan_table(const flow_domain *domain, int a, arena *memory, step_plan *plan,
                               icosa_error *error) {
  const domain_boundary *ends = &domain->boundaries[boundary_number(a, 0)];
  const grid_axis *whole = &axes_of(domain->grid)[a];
  if (ends[0].sponge.strength == 0 && ends[1].sponge.strength == 0 &&
      (whole->uniform || !plan->shock_capturing))
    return ICOSA_OK;
  axis_plan *axis = &plan->axis[a];
  const int pitch = table_pitch(plan, a);
  axis->table = ARENA_NEW(memory, double, (size_t)AXIS_FIELDS *(size_t)pitch);
  if (!axis->table) return OUT_OF_MEMORY(error);
  for (int node = 0, cell, point; node < axis->grid.nodes; node++) {
    axis_locate_node(whole, (axis->grid.first_node + node) % whole->nodes, &cell, &point);
    const bool shared = point == 0 && whole->cell.stride < whole->cell.points;
    const double width = (axis_width(whole, cell) + axis_width(whole, cell - shared)) / 2;
    axis->table[AXIS_SPACING * pitch + node] =
        width / whole->cell.stride / (domain->unit.speed * domain->unit.time);
  }
  TRY(add_sponge(domain, a, 0, pitch, axis, error));
  return add_sponge(domain, a, 1, pitch, axis, error);
}

/* The mixing length is the constant times the geometric mean of the nodes' spacings. */
static icosa_status plan_mixing(const flow_domain *domain, int a, arena *memory, axis_plan *axis,
                                icosa_error *error) {
  const double constant = subgrid_constant(domain);
  const int dimensions = domain->set.dimensions;
  axis->mixing = ARENA_NEW(memory, double, padded_row(axis->rule.slope.rows));
  if (!axis->mixing) return OUT_OF_MEMORY(error);
  for (int point = 0; point < axis->rule.slope.rows; point++) {
    const double spacing = axis_width(&axis->grid, point / axis->grid.cell.points) /
                           axis->grid.cell.stride / (domain->unit.speed * domain->unit.time);
    axis->mixing[point] = a < dimensions ? pow(constant * spacing, 2.0 / dimensions) : 1;
  }
  return ICOSA_OK;
}

static icosa_status plan_face(const flow_domain *domain, int a, int side, arena *memory,
                              step_plan *plan, icosa_error *error) {
  const grid_axis *whole = &axes_of(domain->grid)[a];
  const int layers = face_layers(&plan->axis[a]);
  face_plan *face = &plan->axis[a].face[side];
  const domain_boundary *b = &domain->boundaries[boundary_number(a, side)];
  *face = (face_plan){boundary_kinds(domain, b), boundary_changes(b) ? plan->time_levels : 1,
                      .distance = ARENA_NEW(memory, double, layers)};
  if (!face->distance) return OUT_OF_MEMORY(error);
  face->averaging_rate = averaging_rate_of(domain, b);
  face->layer_nodes = nodes_of_layer(whole, side);
  for (int layer = 0; layer < layers; layer++)
    face->distance[layer] = fabs(axis_position(whole, side ? whole->nodes - 1 - layer : layer) -
                                 axis_edge(whole, side ? whole->cells : 0)) /
                            (domain->unit.speed * domain->unit.time);
  return ICOSA_OK;
}

icosa_status plan_create(const flow_domain *domain, const partition *split, int rank, int threads,
                         arena *memory, step_plan *plan, icosa_error *error) {
  const double length = domain->unit.speed * domain->unit.time;
  *plan = (step_plan){.threads = threads, .axis = ARENA_NEW(memory, axis_plan, 3)};
  if (!plan->axis) return OUT_OF_MEMORY(error);
  plan_physics(domain, plan);
  for (int a = 0; a < 3; a++) {
    axis_plan *axis = &plan->axis[a];
    axis->grid = partition_axis(split, axes_of(domain->grid), rank, a);
    axis->kinds = kinds_across(domain, a);

    TRY(plan_shifts(domain, a, memory, axis, error));
    TRY(quadrature_create(&axis->grid, length, memory, &axis->rule, error));
    TRY(plan_table(domain, a, memory, plan, error));
    if (plan->subgrid) TRY(plan_mixing(domain, a, memory, axis, error));
    for (int side = 0; side < 2; side++)
      if (!axis->grid.periodic &&
          partition_neighbour(split, axes_of(domain->grid), rank, a, side) == NO_RANK)
        TRY(plan_face(domain, a, side, memory, plan, error));
  }
  return ICOSA_OK;
}
