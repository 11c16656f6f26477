#include "solver/patch.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/require.h"

#include <stdlib.h>
#include <string.h>

const char *icosa_quantity_name(icosa_quantity quantity) {
  static const char *const names[ICOSA_QUANTITIES] = {
      "density",         "velocity_x", "velocity_y",       "velocity_z",  "pressure",
      "temperature",     "mach",       "shock_sensor",     "vorticity_x", "vorticity_y",
      "vorticity_z",     "vorticity",  "dilatation",       "q_criterion", "schlieren",
      "added_viscosity", "solid",      "subgrid_viscosity"};
  return (unsigned)quantity < ICOSA_QUANTITIES ? names[quantity] : NULL;
}

flow_patch patch_of(const icosa_solver *solver, const box *nodes, const void *moments) {
  const axis_plan *axis = solver->plan.axis;
  return (flow_patch){solver, {axis[0].grid, axis[1].grid, axis[2].grid}, *nodes, moments};
}

icosa_status patch_read(icosa_solver *solver, const box *nodes, void *values, flow_patch *patch,
                        icosa_error *error) {
  *patch = patch_of(solver, nodes, values);
  return solver->engine->ops->read_moments(solver->engine, nodes, values, error);
}

void box_take_cell(const grid_axis *axis, int a, int cell, box *nodes) {
  const int first = axis_first_node(axis, cell), end = first + axis->cell.points;
  nodes->from[a] =
      end > axis->nodes ? 0 : first; /* the last cell of a wrapping axis ends on node 0 */
  nodes->to[a] = min_int(end, axis->nodes);
}

static int64_t index_of(const flow_patch *patch, const int node[3]) {
  int64_t index = 0;
  for (int a = 2; a >= 0; a--) {
    const int wrapped = node[a] == patch->axes[a].nodes ? 0 : node[a];
    index = index * (patch->nodes.to[a] - patch->nodes.from[a]) + (wrapped - patch->nodes.from[a]);
  }
  return index;
}

static void add_node(const flow_patch *patch, const int node[3], double weight,
                     double sums[MOST_MOMENTS]) {
  const step_plan *plan = &patch->solver->plan;
  const int64_t index = index_of(patch, node), count = box_nodes(&patch->nodes);
  for (int field = 0; field < plan->moments; field++)
    sums[field] += weight * plan_get(plan, patch->moments, index + field * count);
}

bool needs_gradients(icosa_quantity q) { return q >= ICOSA_VORTICITY_X && q <= ICOSA_SCHLIEREN; }

/* A quantity that needs no gradient. */
static inline double state_quantity(const flow_domain *domain, const double m[MOST_MOMENTS],
                                    icosa_quantity quantity) {
  const unit_scales *unit = &domain->unit;
  const double *u = m + MOMENT_VELOCITY, theta = 1 + m[MOMENT_TEMPERATURE];
  const double density = unit->density * (1 + m[MOMENT_DENSITY]);
  switch (quantity) {
  case ICOSA_DENSITY:
    return density;
  case ICOSA_PRESSURE:
    return density * unit->speed * unit->speed * theta;
  case ICOSA_TEMPERATURE:
    return unit->temperature * theta;
  case ICOSA_MACH:
    return sqrt((u[0] * u[0] + u[1] * u[1] + u[2] * u[2]) / (domain_gamma(domain) * theta));
  case ICOSA_SHOCK_SENSOR:
    return m[MOMENT_SENSOR];
  case ICOSA_SOLID:
    return m[MOMENT_SOLID];
  case ICOSA_SUBGRID_VISCOSITY:
    return m[MOMENT_EDDY] * density * unit->speed * unit->speed * unit->time;
  case ICOSA_ADDED_VISCOSITY:
    return m[MOMENT_SENSOR] * density * theta * unit->speed * unit->speed * unit->time;
  default:
    return unit->speed * u[quantity - ICOSA_VELOCITY_X];
  }
}

static void derive_state(const flow_domain *domain, const double m[MOST_MOMENTS],
                         double values[ICOSA_QUANTITIES]) {
  for (icosa_quantity q = 0; q < ICOSA_QUANTITIES; q++)
    values[q] = needs_gradients(q) ? 0 : state_quantity(domain, m, q);
}

static void derive_gradients(const flow_domain *domain, const double slope[3][MOST_MOMENTS],
                             double values[ICOSA_QUANTITIES]) {
  const double c = domain->unit.speed;
  double curl2 = 0, schlieren2 = 0;
  values[ICOSA_DILATATION] = values[ICOSA_Q_CRITERION] = 0;
  for (int a = 0; a < 3; a++) {
    const int b = (a + 1) % 3, d = (a + 2) % 3;
    const double curl = c * (slope[b][MOMENT_VELOCITY + d] - slope[d][MOMENT_VELOCITY + b]);
    values[ICOSA_VORTICITY_X + a] = curl;
    curl2 += curl * curl;
    schlieren2 += slope[a][MOMENT_DENSITY] * slope[a][MOMENT_DENSITY];
    values[ICOSA_DILATATION] += c * slope[a][MOMENT_VELOCITY + a];
    for (int e = 0; e < 3; e++)
      values[ICOSA_Q_CRITERION] -=
          c * c * slope[a][MOMENT_VELOCITY + e] * slope[e][MOMENT_VELOCITY + a] / 2;
  }
  values[ICOSA_VORTICITY] = domain->set.dimensions == 2 ? values[ICOSA_VORTICITY_Z] : sqrt(curl2);
  values[ICOSA_SCHLIEREN] = domain->unit.density * sqrt(schlieren2);
}

static void quantities_of(const flow_domain *domain, const local_flow *flow, bool gradients,
                          double values[ICOSA_QUANTITIES]) {
  derive_state(domain, flow->moment, values);
  if (gradients) derive_gradients(domain, flow->slope, values);
}

/* The weights that give the slope along an axis at a node, from the nodes of its cell. */
typedef struct {
  int first, points;
  double weight[MAX_POINTS];
} slope_rule;

static slope_rule slope_rule_at(const flow_patch *patch, int a, int node) {
  const icosa_solver *solver = patch->solver;
  const grid_axis *axis = &patch->axes[a];
  int cell, point;
  axis_locate_node(axis, node, &cell, &point);
  slope_rule rule = {.first = node - point, .points = axis->cell.points};
  /* The slopes of the rank's first cell serve any other, once scaled. */
  const double scale = axis_width(axis, 0) / axis_width(axis, cell) /
                       (solver->domain.unit.speed * solver->domain.unit.time);
  for (int k = 0; k < rule.points; k++)
    rule.weight[k] = scale * solver->plan.axis[a].rule.slope.weight[point * rule.points + k];
  return rule;
}

local_flow flow_at_node(const flow_patch *patch, const int node[3], bool gradients) {
  local_flow flow = {0};
  add_node(patch, node, 1, flow.moment);
  for (int a = 0; a < 3 && a < patch->solver->plan.dimensions && gradients; a++) {
    const slope_rule rule = slope_rule_at(patch, a, node[a]);
    int other[3] = {node[0], node[1], node[2]};
    for (int k = 0; k < rule.points; k++) {
      other[a] = rule.first + k;
      add_node(patch, other, rule.weight[k], flow.slope[a]);
    }
  }
  return flow;
}

void patch_at_node(const flow_patch *patch, const int node[3], bool gradients,
                   double values[ICOSA_QUANTITIES]) {
  const local_flow flow = flow_at_node(patch, node, gradients);
  quantities_of(&patch->solver->domain, &flow, gradients, values);
}

/* What the gradients along one row share: the other rows that they read, and with which weights. */
typedef struct {
  int64_t own, other[2][MAX_POINTS];
  slope_rule across[2];
} row_stencil;

static row_stencil stencil_of_row(const flow_patch *patch, const int node[3], bool gradients) {
  row_stencil rows = {.own = index_of(patch, node) - node[0]};
  for (int a = 1; a < 3 && a < patch->solver->plan.dimensions && gradients; a++) {
    rows.across[a - 1] = slope_rule_at(patch, a, node[a]);
    int other[3] = {node[0], node[1], node[2]};
    for (int k = 0; k < rows.across[a - 1].points; k++) {
      other[a] = rows.across[a - 1].first + k;
      rows.other[a - 1][k] = index_of(patch, other) - node[0];
    }
  }
  return rows;
}

static void gradients_in_row(const flow_patch *patch, const row_stencil *rows, int x,
                             double values[ICOSA_QUANTITIES]) {
  const step_plan *plan = &patch->solver->plan;
  const int64_t field_size = box_nodes(&patch->nodes);
  const slope_rule along = slope_rule_at(patch, 0, x);
  double slope[3][MOST_MOMENTS];
  for (int a = 0; a < 3; a++) {
    const slope_rule *rule = a ? &rows->across[a - 1] : &along;
    double sums[MOMENT_TEMPERATURE] = {0};
    for (int k = 0; k < rule->points; k++) {
      const int column = rule->first + k == patch->axes[0].nodes ? 0 : rule->first + k;
      const int64_t index = a ? rows->other[a - 1][k] + x : rows->own + column;
      for (int field = 0; field < MOMENT_TEMPERATURE; field++)
        sums[field] += rule->weight[k] * plan_get(plan, patch->moments, index + field * field_size);
    }
    memcpy(slope[a], sums, sizeof sums);
  }
  derive_gradients(&patch->solver->domain, slope, values);
}

void patch_along_row(const flow_patch *patch, const int first_node[3], int nodes,
                     icosa_quantity first, int quantities, void *out) {
  const step_plan *plan = &patch->solver->plan;
  int node[3];
  for (int a = 0; a < 3; a++)
    node[a] = first_node[a] % patch->axes[a].nodes;
  const bool gradients = needs_gradients(first);
  const row_stencil rows = stencil_of_row(patch, node, gradients);
  const int64_t field_size = box_nodes(&patch->nodes);
  double values[ICOSA_QUANTITIES], m[MOST_MOMENTS] = {0};
  for (int64_t i = 0, x = node[0]; i < nodes; i++, x = x + 1 == patch->axes[0].nodes ? 0 : x + 1) {
    if (gradients) gradients_in_row(patch, &rows, (int)x, values);
    for (int field = 0; field < plan->moments && !gradients; field++)
      m[field] = plan_get(plan, patch->moments, rows.own + x + field * field_size);
    for (int c = 0; c < quantities; c++)
      plan_put(plan, out, i * quantities + c,
               gradients ? values[first + c]
                         : state_quantity(&patch->solver->domain, m, first + c));
  }
}

axis_point locate(const icosa_solver *solver, int axis, double position) {
  const grid_axis *whole = &solver->domain.axes[axis], *part = &solver->plan.axis[axis].grid;
  if (whole->periodic)
    position -= axis_length(whole) * floor((position - axis_edge(whole, 0)) / axis_length(whole));
  const int cell = axis_find_cell(whole, position);
  const double width = axis_width(whole, cell), x = (position - axis_edge(whole, cell)) / width;
  axis_point point = {.cell = cell - part->first_cell};
  point.ours = point.cell >= 0 && point.cell < part->cells;
  basis_values(&whole->cell, x, point.value);
  basis_slopes(&whole->cell, x, point.slope);
  for (int k = 0; k < whole->cell.points; k++)
    point.slope[k] /= width;
  return point;
}

/* Sums the nodes of the line's cells along y and z, for each node of one cell along x. */
static void enter_cell(patch_line *line, int cell_x) {
  const flow_patch *patch = line->patch;
  const step_plan *plan = &patch->solver->plan;
  const int first = axis_first_node(&patch->axes[0], cell_x), columns = patch->axes[0].cell.points;
  const int first_y = axis_first_node(&patch->axes[1], line->y->cell),
            first_z = axis_first_node(&patch->axes[2], line->z->cell);
  const int64_t field_size = box_nodes(&patch->nodes),
                corner = index_of(patch, (int[]){first, first_y, first_z});
  int64_t column[MAX_POINTS]; /* from the first, which the last may lie before if the axis wraps */
  for (int i = 0; i < columns; i++)
    column[i] = index_of(patch, (int[]){first + i, first_y, first_z}) - corner;
  memset(line->columns, 0, (size_t)columns * sizeof *line->columns);
  line->cell_after = cell_x + 1;
  for (int k = 0; k < patch->axes[2].cell.points; k++)
    for (int j = 0; j < patch->axes[1].cell.points; j++) {
      const double y = line->y->value[j], z = line->z->value[k];
      const int64_t row = index_of(patch, (int[]){first, first_y + j, first_z + k});
      for (int field = 0; field < plan->moments; field++)
        for (int i = 0; i < columns; i++) {
          const double here = plan_get(plan, patch->moments, row + field * field_size + column[i]);
          line->columns[i].moment[field] += y * z * here;
          if (!line->gradients) continue;
          line->columns[i].slope[1][field] += line->y->slope[j] * z * here;
          line->columns[i].slope[2][field] += y * line->z->slope[k] * here;
        }
    }
}

void line_at_point(patch_line *line, const axis_point *x, double values[ICOSA_QUANTITIES]) {
  const icosa_solver *solver = line->patch->solver;
  if (line->cell_after != x->cell + 1) enter_cell(line, x->cell);
  local_flow flow = {0};
  for (int i = 0; i < line->patch->axes[0].cell.points; i++)
    for (int field = 0; field < solver->plan.moments; field++) {
      const local_flow *column = &line->columns[i];
      flow.moment[field] += x->value[i] * column->moment[field];
      if (!line->gradients) continue;
      flow.slope[0][field] += x->slope[i] * column->moment[field];
      flow.slope[1][field] += x->value[i] * column->slope[1][field];
      flow.slope[2][field] += x->value[i] * column->slope[2][field];
    }
  quantities_of(&solver->domain, &flow, line->gradients, values);
}

void patch_at_point(const flow_patch *patch, const axis_point *const point[3],
                    double values[ICOSA_QUANTITIES]) {
  line_at_point(&(patch_line){.patch = patch, .y = point[1], .z = point[2], .gradients = true},
                point[0], values);
}

icosa_status require_inside(const flow_domain *domain, int axis, double position,
                            icosa_error *error) {
  const grid_axis *whole = &domain->axes[axis];
  const double from = axis_edge(whole, 0), to = axis_edge(whole, whole->cells),
               slack = 1e-9 * (to - from);
  if (whole->periodic ? isfinite(position) : position >= from - slack && position <= to + slack)
    return ICOSA_OK;
  return BAD_INPUT(error, "%c = %g lies outside the grid, which runs from %g to %g",
                   AXIS_NAME(axis), position, from, to);
}

icosa_status visit_nodes(icosa_solver *solver, node_visitor visit, void *context,
                         icosa_error *error) {
  const axis_plan *axis = solver->plan.axis;
  box layer = {{0}, {axis_own_nodes(&axis[0].grid), axis_own_nodes(&axis[1].grid), 1}};
  void *buffer = heap_new((size_t)box_nodes(&layer) * MOST_MOMENTS * sizeof(double));
  icosa_status status = buffer ? ICOSA_OK : OUT_OF_MEMORY(error);
  for (; status == ICOSA_OK && layer.from[2] < axis_own_nodes(&axis[2].grid);
       layer.from[2]++, layer.to[2]++) {
    flow_patch patch;
    status = patch_read(solver, &layer, buffer, &patch, error);
    if (status != ICOSA_OK) break;
    FOR_EACH_NODE (node, layer) {
      double values[ICOSA_QUANTITIES];
      patch_at_node(&patch, node, false, values);
      visit(context,
            (int[]){node[0] + axis[0].grid.first_node, node[1] + axis[1].grid.first_node,
                    node[2] + axis[2].grid.first_node},
            values);
    }
  }
  free(buffer);
  return status;
}
