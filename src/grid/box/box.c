#include "grid/box/box.h"

#include "base/error.h"
#include "base/numbers.h"
#include "grid/kinds.h"
#include "problem/choice.h"
#include "problem/require.h"

#include <math.h>
#include <string.h>

static const grid_boundary SIDES[] = {{"x_min", 0, .side = 0}, {"x_max", 0, .side = 1},
                                      {"y_min", 1, .side = 0}, {"y_max", 1, .side = 1},
                                      {"z_min", 2, .side = 0}, {"z_max", 2, .side = 1}};

static const grid_axis *inner_axes(const flow_grid *grid) {
  return ((const box_grid *)grid)->inner;
}

static const flow_grid *with_nodes(const flow_grid *grid, bool shared) {
  return &((const box_grid *)grid)->both[shared].head;
}

static void project(const flow_grid *grid, int boundary, const double x[3], double nearest[3],
                    double normal[3]) {
  const int a = SIDES[boundary].axis;
  memcpy(nearest, x, sizeof(double[3]));
  nearest[a] = SIDES[boundary].side ? grid->to[a] : grid->from[a];
  for (int b = 0; b < 3; b++)
    normal[b] = b != a ? 0 : SIDES[boundary].side ? 1 : -1;
}

static double boundary_distance(const flow_grid *grid, int boundary, const double x[3]) {
  const int a = SIDES[boundary].axis;
  return fabs(x[a] - (SIDES[boundary].side ? grid->to[a] : grid->from[a]));
}

static vector spacing_at(const flow_grid *grid, vector x) {
  vector spacing = {{0}};
  for (int a = 0; a < grid->dimensions; a++) {
    const grid_axis *axis = &inner_axes(grid)[a];
    spacing.at[a] = axis_width(axis, axis_find_cell(axis, x.at[a])) / axis->cell.stride;
  }
  return spacing;
}

static double cell_width(const flow_grid *grid, int axis, double fraction) {
  return axis_width(&inner_axes(grid)[axis], (int)(fraction * grid->cells[axis]));
}

icosa_status grid_equal_width(const flow_grid *grid, double *width, icosa_error *error) {
  const grid_axis *axes = inner_axes(grid);
  *width = axis_width(&axes[0], 0);
  for (int a = 0; a < grid->dimensions; a++)
    for (int cell = 0; cell < axes[a].cells; cell++)
      if (fabs(axis_width(&axes[a], cell) - *width) > 1e-9 * *width)
        return BAD_INPUT(
            error,
            "it needs equal spacing, but cell 1 of x is %.10g wide and cell %d of %c is %.10g",
            *width, cell + 1, AXIS_NAME(a), axis_width(&axes[a], cell));
  return ICOSA_OK;
}

static double coordinate(const flow_grid *grid, int a, icosa_sampling sampling, int index) {
  const grid_axis *axis = &inner_axes(grid)[a];
  if (sampling == ICOSA_EQUALLY_SPACED)
    return axis_edge(axis, 0) + axis_length(axis) * index / (axis->nodes - !axis->periodic);
  return index < axis->nodes ? axis_position(axis, index)
                             : axis_position(axis, 0) + axis_length(axis);
}

static double node_volume(const flow_grid *grid, int64_t node) {
  double volume = 1;
  for (int a = 0; a < 3; node /= grid->nodes[a++])
    volume *= axis_node_length(&inner_axes(grid)[a], (int)(node % grid->nodes[a]));
  return volume;
}

static node_sample spread_sample(const flow_grid *grid, int max_nodes, int boundary) {
  node_sample sample = {grid, {1, 1, 1}, 1, boundary, false};
  for (int per_axis = 2; per_axis <= max_nodes; per_axis += 1 + per_axis / 16) {
    node_sample larger = {grid, {1, 1, 1}, 1, boundary, false};
    for (int a = 0; a < 3; a++)
      if (boundary < 0 || a != SIDES[boundary].axis)
        larger.total *= larger.count[a] = min_int(per_axis, grid->nodes[a]);
    if (larger.total > max_nodes) break;
    sample = larger;
  }
  return sample;
}

static node_sample centred_sample(const flow_grid *grid, int per_axis) {
  node_sample sample = {grid, {0}, 1, -1, true};
  for (int a = 0; a < 3; a++)
    sample.total *= sample.count[a] = min_int(per_axis, grid->nodes[a]);
  return sample;
}

static void sampled_position(const node_sample *sample, int index, double position[3]) {
  for (int a = 0; a < 3; index /= sample->count[a++]) {
    const int count = sample->count[a], nodes = sample->grid->nodes[a];
    const int64_t i = index % count;
    const int node = sample->centred ? (int)(((double)i + 0.5) * nodes / count)
                     : sample->boundary == boundary_number(a, 1)
                         ? nodes - 1
                         : (int)(i * (nodes - 1) / max_int(1, count - 1));
    position[a] = axis_position(&inner_axes(sample->grid)[a], node);
  }
}

static const grid_ops OPS = {with_nodes,     boundary_distance, project,     spacing_at,
                             cell_width,     coordinate,        node_volume, spread_sample,
                             centred_sample, sampled_position};

static icosa_status lay_out(const icosa_problem *problem, basis cell, arena *memory, box_grid *grid,
                            icosa_error *error) {
  flow_grid *g = &grid->head;
  *g = (flow_grid){.ops = &OPS,
                   .dimensions = problem->axes[2].cells ? 3 : 2,
                   .cell = cell,
                   .boundary_count = COUNT_OF(SIDES),
                   .boundaries = SIDES};
  for (int a = 0; a < 3; a++) {
    grid_axis *axis = &grid->axes[a];
    *axis = flat_axis();
    if (a < g->dimensions)
      TRY(axis_create(&problem->axes[a], cell, problem->boundaries[a][0].type == ICOSA_PERIODIC,
                      memory, axis, error));
    grid_describe_axis(g, a, axis);
    grid->inner[a] = *axis;
  }
  return ICOSA_OK;
}

icosa_status box_grid_create(const icosa_problem *problem, arena *memory, const flow_grid **grid,
                             icosa_error *error) {
  box_grid *both = ARENA_NEW(memory, box_grid, 2);
  if (!both) return OUT_OF_MEMORY(error);
  both[0].both = both[1].both = both;
  TRY(lay_out(problem, gauss_basis(problem->order), memory, &both[0], error));
  TRY(lay_out(problem, lobatto_basis(problem->order), memory, &both[1], error));
  *grid = &both[interpolates(&problem->scheme, problem->time.on_lattice)].head;
  return ICOSA_OK;
}

icosa_status grid_with_layers(const flow_grid *grid, const int cells[3][2], arena *memory,
                              const flow_grid **padded, icosa_error *error) {
  const box_grid *plain = (const box_grid *)grid;
  box_grid *both = ARENA_NEW(memory, box_grid, 2);
  if (!both) return OUT_OF_MEMORY(error);
  for (int shared = 0; shared < 2; shared++) {
    both[shared] = plain->both[shared], both[shared].both = both;
    memcpy(both[shared].head.layer_cells, cells, sizeof grid->layer_cells);
    for (int a = 0; a < 3; a++)
      if (cells[a][0] || cells[a][1])
        TRY(axis_add_layers(&both[shared].axes[a], cells[a], memory, error));
  }
  *padded = &both[plain - plain->both].head;
  return ICOSA_OK;
}
