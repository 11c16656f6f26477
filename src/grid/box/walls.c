/* The pressure, friction and heat flux on the walls of a boundary. Gradients come from the
 * polynomials of the cells next to it. */
#include "grid/box/subdomain.h"

#include "base/error.h"
#include "parallel/ranks.h"

typedef struct {
  box_subdomain *sub;
  int axis, side;
  flow_block block; /* the cells next to the boundary */
  axis_point at_side;
  icosa_loads loads;
  wall_point *points; /* of the whole boundary, or NULL */
  double *is_wall;    /* 1 or 0 for each of those */
} wall_sample;

/* Returns the solid fraction. */
static double sample_node(const wall_sample *s, const int node[3], wall_point *row) {
  const box_subdomain *sub = s->sub;
  const flow_domain *domain = sub->domain;
  const node_range *cells = &s->block.nodes;
  double value[MAX_MOMENTS] = {0}, outwards[MAX_MOMENTS] = {0};
  for (int k = 0, at[3] = {node[0], node[1], node[2]};
       k < axes_of(domain->grid)[s->axis].cell.points; k++) {
    at[s->axis] = cells->from[s->axis] + k;
    for (int field = 0; field < sub->plan.moments; field++) {
      const double here =
          plan_get(&sub->plan, s->block.moments,
                   range_index(cells, at[0], at[1], at[2]) + field * count_nodes(cells));
      value[field] += s->at_side.value[k] * here;
      outwards[field] += (s->side ? 1 : -1) * s->at_side.slope[k] * here;
    }
  }
  const unit_scales *unit = &domain->unit;
  const double density = unit->density * (1 + value[MOMENT_DENSITY]),
               temperature = unit->temperature * (1 + value[MOMENT_TEMPERATURE]);
  row->pressure = density * domain_gas_constant(domain) * temperature;
  const transport total = domain_transport(
      domain, density, temperature, value[MOMENT_SENSOR] * row->pressure * unit->time,
      value[MOMENT_EDDY] * density * unit->speed * unit->speed * unit->time);
  for (int a = 0; a < 3; a++)
    row->shear_stress[a] =
        a == s->axis ? 0 : -total.viscosity * unit->speed * outwards[MOMENT_VELOCITY + a];
  row->heat_flux = sub->plan.compressible
                       ? total.conductivity * unit->temperature * outwards[MOMENT_TEMPERATURE]
                       : 0;
  return fmax(0, fmin(1, value[MOMENT_SOLID]));
}

/* With interpolation, the first node of a periodic axis stands for both of its ends. */
static double lever_arm(const grid_axis *axis, int node) {
  const double x = axis_position(axis, node);
  if (node > 0 || !axis->periodic || axis->cell.stride == axis->cell.points) return x;
  const double last = axis_width(axis, axis->cells - 1);
  return x + axis_length(axis) * last / (axis_width(axis, 0) + last);
}

static void add_node(wall_sample *s, const int node[3]) {
  const box_subdomain *sub = s->sub;
  const face_shape shape = plan_face_shape(&sub->plan, s->axis);
  if (sub->faces[s->axis][s->side]
          .conditions[node[shape.along] + (int64_t)node[shape.across] * shape.pitch]
          ->type != ICOSA_WALL)
    return;
  wall_point row[1];
  double *x = row->position, arm[3], force[3];
  int whole[3];
  const double solid = sample_node(s, node, row);
  double area = 1 - solid; /* the rest lies under a body */
  for (int a = 0; a < 3; a++) {
    const grid_axis *axis = &axes_of(sub->domain->grid)[a];
    whole[a] = sub->plan.axis[a].grid.first_node + node[a];
    x[a] = a == s->axis ? axis_side(axis, s->side) : axis_position(axis, whole[a]);
    arm[a] = a == s->axis ? x[a] : lever_arm(axis, whole[a]);
    if (a != s->axis) area *= axis_node_length(axis, whole[a]);
    whole[a] -= axis->layer_cells[0] * axis->cell.stride;
    force[a] = a == s->axis ? (s->side ? 1 : -1) * row->pressure : row->shear_stress[a];
  }
  for (int a = 0; a < 3; a++) {
    s->loads.force[a] += area * force[a];
    s->loads.torque[a] +=
        area * (arm[(a + 1) % 3] * force[(a + 2) % 3] - arm[(a + 2) % 3] * force[(a + 1) % 3]);
  }
  s->loads.heat_flow += area * row->heat_flux;
  const int64_t index =
      whole[shape.along] + (int64_t)whole[shape.across] * sub->domain->grid->nodes[shape.along];
  if (s->points) s->points[index] = *row, s->is_wall[index] = solid <= 0.5;
}

static icosa_status sample_own_part(wall_sample *s, arena *memory, icosa_error *error) {
  box_subdomain *sub = s->sub;
  const int a = s->axis;
  const grid_axis *whole = &axes_of(sub->domain->grid)[a];
  s->at_side = locate(sub, a, axis_side(whole, s->side));
  if (!s->at_side.ours) return ICOSA_OK;
  node_range cells = plan_range(&sub->plan), own = {{0}, {0}};
  range_take_cell(&sub->plan.axis[a].grid, a, s->at_side.cell, &cells);
  TRY(block_read(sub->engine, cells, memory, &s->block, error));
  for (int b = 0; b < 3; b++) {
    const box_nodes nodes = axis_box_nodes(&sub->plan.axis[b].grid);
    own.from[b] = b == a ? 0 : nodes.from, own.to[b] = b == a ? 1 : nodes.to;
  }
  FOR_EACH_NODE (node, own)
    add_node(s, node);
  return ICOSA_OK;
}

static wall_sample sample_of(const flow_view *view, int boundary) {
  const domain_boundary *b = &view->domain->boundaries[boundary];
  return (wall_sample){.sub = box_of(view->source), .axis = b->axis, .side = b->side};
}

icosa_status box_wall_loads(const flow_view *view, int boundary, icosa_loads *loads,
                            icosa_error *error) {
  arena memory = {0};
  wall_sample s = sample_of(view, boundary);
  const icosa_status status = sample_own_part(&s, &memory, error);
  arena_free(&memory);
  TRY(status);
  *loads = s.loads;
  return ranks_sum((double *)loads, LOADS, error);
}

icosa_status box_wall_points(const flow_view *view, int boundary, arena *memory,
                             wall_point **points, int64_t *count, icosa_error *error) {
  wall_sample s = sample_of(view, boundary);
  const size_t nodes = (size_t)(view->info->derived.node_count / view->domain->grid->nodes[s.axis]);
  *points = s.points = ARENA_NEW(memory, wall_point, nodes);
  s.is_wall = ARENA_NEW(memory, double, nodes);
  if (!s.points || !s.is_wall) return OUT_OF_MEMORY(error);
  TRY(sample_own_part(&s, memory, error));
  return gather_wall_points(s.points, s.is_wall, nodes, count, error);
}
