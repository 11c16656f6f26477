#include "output/walls.h"

#include "base/error.h"
#include "base/numbers.h"
#include "output/series.h"
#include "parallel/ranks.h"
#include "problem/require.h"
#include "problem/sides.h"
#include "solver/patch.h"
#include "solver/points.h"

#include <string.h>

icosa_status loads_append(const file_path *path, const icosa_solver *solver,
                          const icosa_loads *loads, icosa_error *error) {
  static const char *const names[1 + LOADS] = {"time",     "force_x",  "force_y",  "force_z",
                                               "torque_x", "torque_y", "torque_z", "heat_flow"};
  double row[1 + LOADS] = {solver_time(solver)};
  memcpy(row + 1, loads, sizeof *loads);
  return series_append(path, &(series_rows){names, 1 + LOADS, solver->state.step, row, 1}, error);
}

transport total_transport(const icosa_solver *solver, double density, double temperature,
                          double added, double subgrid) {
  const step_plan *plan = &solver->plan;
  const double laminar =
                   domain_dynamic_viscosity(&solver->domain, density, temperature) + fmax(0, added),
               eddy = fmax(0, subgrid);
  const double heat_capacity =
      plan->compressible ? domain_gas_constant(&solver->domain) * (plan->two_cv / 2 + 1) : 0;
  return (transport){laminar + eddy,
                     heat_capacity * (laminar / plan->prandtl + eddy / EDDY_PRANDTL)};
}

bool side_has_walls(const icosa_solver *solver, int axis, int side) {
  return side_kinds(&solver->domain.problem, axis, side) & WALL_FACES;
}

file_path wall_path(const folder *out, wall_output which, int axis, int side) {
  return path_in(out, "%s_%s.csv", which == WALL_FORCES ? "forces" : "wall", side_name(axis, side));
}

typedef struct {
  int axis, side;
  flow_patch patch; /* the cells on the side */
  axis_point at_side;
  icosa_loads loads;
  double (*rows)[WALL_COLUMNS]; /* of the whole side, or NULL; a wall's have WALL_TIME 1 for now */
} wall_sample;

static void sample_node(const wall_sample *s, const int node[3], double row[WALL_COLUMNS]) {
  const icosa_solver *solver = s->patch.solver;
  const flow_domain *domain = &solver->domain;
  const box *cells = &s->patch.nodes;
  double value[MOST_MOMENTS] = {0}, outwards[MOST_MOMENTS] = {0};
  for (int k = 0, at[3] = {node[0], node[1], node[2]}; k < domain->axes[s->axis].cell.points; k++) {
    at[s->axis] = cells->from[s->axis] + k;
    for (int field = 0; field < solver->plan.moments; field++) {
      const double here =
          plan_get(&solver->plan, s->patch.moments,
                   box_index(cells, at[0], at[1], at[2]) + field * box_nodes(cells));
      value[field] += s->at_side.value[k] * here;
      outwards[field] += (s->side ? 1 : -1) * s->at_side.slope[k] * here;
    }
  }
  const unit_scales *unit = &domain->unit;
  const double density = unit->density * (1 + value[MOMENT_DENSITY]),
               temperature = unit->temperature * (1 + value[MOMENT_TEMPERATURE]);
  row[WALL_PRESSURE] = density * domain_gas_constant(domain) * temperature;
  const transport total = total_transport(
      solver, density, temperature, value[MOMENT_SENSOR] * row[WALL_PRESSURE] * unit->time,
      value[MOMENT_EDDY] * density * unit->speed * unit->speed * unit->time);
  for (int a = 0; a < 3; a++)
    row[WALL_SHEAR + a] =
        a == s->axis ? 0 : -total.viscosity * unit->speed * outwards[MOMENT_VELOCITY + a];
  row[WALL_HEAT_FLUX] = solver->plan.compressible
                            ? total.conductivity * unit->temperature * outwards[MOMENT_TEMPERATURE]
                            : 0;
}

/* With interpolation, the first node of a periodic axis stands for both of its ends. */
static double lever_arm(const grid_axis *axis, int node) {
  const double x = axis_position(axis, node);
  if (node > 0 || !axis->periodic || axis->cell.stride == axis->cell.points) return x;
  const double last = axis_width(axis, axis->cells - 1);
  return x + axis_length(axis) * last / (axis_width(axis, 0) + last);
}

static void add_node(wall_sample *s, const int node[3]) {
  const icosa_solver *solver = s->patch.solver;
  const face_shape shape = plan_face_shape(&solver->plan, s->axis);
  if (solver->faces[s->axis][s->side]
          .boundaries[node[shape.along] + (int64_t)node[shape.across] * shape.pitch]
          ->type != ICOSA_WALL)
    return;
  double row[WALL_COLUMNS] = {1}, *x = row + WALL_POSITION, arm[3], force[3], area = 1;
  int whole[3];
  sample_node(s, node, row);
  for (int a = 0; a < 3; a++) {
    const grid_axis *axis = &solver->domain.axes[a];
    whole[a] = solver->plan.axis[a].grid.first_node + node[a];
    x[a] =
        a == s->axis ? axis_edge(axis, s->side ? axis->cells : 0) : axis_position(axis, whole[a]);
    arm[a] = a == s->axis ? x[a] : lever_arm(axis, whole[a]);
    if (a != s->axis) area *= axis_node_share(axis, whole[a]) * axis_length(axis);
    force[a] = a == s->axis ? (s->side ? 1 : -1) * row[WALL_PRESSURE] : row[WALL_SHEAR + a];
  }
  for (int a = 0; a < 3; a++) {
    s->loads.force[a] += area * force[a];
    s->loads.torque[a] +=
        area * (arm[(a + 1) % 3] * force[(a + 2) % 3] - arm[(a + 2) % 3] * force[(a + 1) % 3]);
  }
  s->loads.heat_flow += area * row[WALL_HEAT_FLUX];
  if (s->rows)
    memcpy(s->rows[whole[shape.along] +
                   (int64_t)whole[shape.across] * solver->domain.axes[shape.along].nodes],
           row, sizeof row);
}

static icosa_status sample_own_part(icosa_solver *solver, wall_sample *s, arena *memory,
                                    icosa_error *error) {
  const int a = s->axis;
  const grid_axis *whole = &solver->domain.axes[a];
  s->at_side = locate(solver, a, axis_edge(whole, s->side ? whole->cells : 0));
  if (!s->at_side.ours) return ICOSA_OK;
  box cells = plan_box(&solver->plan), own = {{0}, {0}};
  box_take_cell(&solver->plan.axis[a].grid, a, s->at_side.cell, &cells);
  void *values = arena_alloc(memory, (size_t)(box_nodes(&cells) * solver->plan.moments),
                             plan_value_size(&solver->plan));
  if (!values) return OUT_OF_MEMORY(error);
  TRY(patch_read(solver, &cells, values, &s->patch, error));
  for (int b = 0; b < 3; b++)
    own.to[b] = b == a ? 1 : axis_own_nodes(&solver->plan.axis[b].grid);
  FOR_EACH_NODE (node, own)
    add_node(s, node);
  return ICOSA_OK;
}

static icosa_status append(const file_path *path, icosa_solver *solver, wall_output which,
                           wall_sample *s, arena *memory, icosa_error *error) {
  const int64_t nodes = solver->info.derived.node_count / solver->domain.axes[s->axis].nodes,
                step = solver->state.step;
  if (which == WALL_PROFILE) s->rows = arena_alloc(memory, (size_t)nodes, sizeof *s->rows);
  if (which == WALL_PROFILE && !s->rows) return OUT_OF_MEMORY(error);
  TRY(sample_own_part(solver, s, memory, error));
  if (!s->rows) {
    TRY(ranks_sum((double *)&s->loads, LOADS, error));
    return loads_append(path, solver, &s->loads, error);
  }
  TRY(ranks_sum(s->rows[0], (size_t)nodes * WALL_COLUMNS, error));
  int64_t count = 0;
  for (int64_t i = 0; i < nodes; i++) {
    if (s->rows[i][WALL_TIME] == 0) continue;
    memmove(s->rows[count], s->rows[i], sizeof *s->rows);
    s->rows[count++][WALL_TIME] = solver_time(solver);
  }
  return series_append(
      path,
      &(series_rows){(const char *const[]){WALL_NAMES}, WALL_COLUMNS, step, s->rows[0], count},
      error);
}

icosa_status wall_append(const folder *out, icosa_solver *solver, wall_output which, int axis,
                         int side, icosa_error *error) {
  const file_path path = wall_path(out, which, axis, side);
  arena memory = {0};
  const icosa_status status =
      append(&path, solver, which, &(wall_sample){.axis = axis, .side = side}, &memory, error);
  arena_free(&memory);
  return status;
}
