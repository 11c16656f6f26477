/* The pressure, friction and heat flux on the walls of a boundary, and the flow through the rest of
 * it. Gradients come from the polynomials of the cells next to it. */
#include "grid/box/subdomain.h"

#include "base/error.h"
#include "parallel/ranks.h"

typedef struct {
  box_subdomain *sub;
  int axis, side;
  flow_block block; /* the cells next to the boundary */
  axis_point at_side;
  boundary_sample found;
} wall_sample;

/* The moments on the boundary, and their slopes out of the box. */
typedef struct {
  double value[MAX_MOMENTS], outwards[MAX_MOMENTS];
} side_moments;

static side_moments sample_node(const wall_sample *s, const int node[3]) {
  const box_subdomain *sub = s->sub;
  const node_range *cells = &s->block.nodes;
  side_moments m = {{0}, {0}};
  for (int k = 0, at[3] = {node[0], node[1], node[2]};
       k < axes_of(sub->domain->grid)[s->axis].cell.points; k++) {
    at[s->axis] = cells->from[s->axis] + k;
    for (int field = 0; field < sub->plan.moments; field++) {
      const double here =
          plan_get(&sub->plan, s->block.moments,
                   range_index(cells, at[0], at[1], at[2]) + field * count_nodes(cells));
      m.value[field] += s->at_side.value[k] * here;
      m.outwards[field] += (s->side ? 1 : -1) * s->at_side.slope[k] * here;
    }
  }
  return m;
}

static void fill_wall_point(const wall_sample *s, const side_moments *m, icosa_surface_point *row) {
  const flow_domain *domain = s->sub->domain;
  const unit_scales *unit = &domain->unit;
  const double density = unit->density * (1 + m->value[MOMENT_DENSITY]);
  row->temperature = unit->temperature * (1 + m->value[MOMENT_TEMPERATURE]);
  row->pressure = density * domain_gas_constant(domain) * row->temperature;
  const transport total = domain_transport(
      domain, density, row->temperature, m->value[MOMENT_SENSOR] * row->pressure * unit->time,
      m->value[MOMENT_EDDY] * density * unit->speed * unit->speed * unit->time);
  for (int a = 0; a < 3; a++)
    row->shear_stress[a] =
        a == s->axis ? 0 : -total.viscosity * unit->speed * m->outwards[MOMENT_VELOCITY + a];
  row->heat_flux = s->sub->plan.compressible
                       ? total.conductivity * unit->temperature * m->outwards[MOMENT_TEMPERATURE]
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
  const box_subdomain *sub = s->sub;
  const face_shape shape = plan_face_shape(&sub->plan, s->axis);
  const icosa_boundary_type type =
      sub->faces[s->axis][s->side]
          .conditions[node[shape.along] + (int64_t)node[shape.across] * shape.pitch]
          ->type;
  if (type == ICOSA_SYMMETRY) return;
  const side_moments m = sample_node(s, node);
  const double solid = fmax(0, fmin(1, m.value[MOMENT_SOLID]));
  icosa_surface_point row = {.area = 1 - solid}; /* the rest lies under a body */
  vector place;
  int whole[3];
  for (int a = 0; a < 3; a++) {
    const grid_axis *axis = &axes_of(sub->domain->grid)[a];
    whole[a] = sub->plan.axis[a].grid.first_node + node[a];
    row.position[a] = a == s->axis ? axis_side(axis, s->side) : axis_position(axis, whole[a]);
    place.at[a] = a == s->axis ? row.position[a] : lever_arm(axis, whole[a]);
    if (a != s->axis) row.area *= axis_node_length(axis, whole[a]);
    whole[a] -= axis->layer_cells[0] * axis->cell.stride;
  }
  row.normal[s->axis] = s->side ? -1 : 1;
  if (type != ICOSA_WALL) return add_open_point(&s->found, sub->domain, row, place, m.value);
  fill_wall_point(s, &m, &row);
  add_boundary_point(&s->found, &row, place);
  if (s->found.points && solid <= 0.5)
    s->found.points[whole[shape.along] +
                    (int64_t)whole[shape.across] * sub->domain->grid->nodes[shape.along]] = row;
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
  return (wall_sample){box_of(view->source), b->axis, b->side,
                       .found = begin_boundary(view, boundary)};
}

icosa_status box_boundary_loads(const flow_view *view, int boundary, surface_sums *sums,
                                icosa_error *error) {
  arena memory = {0};
  wall_sample s = sample_of(view, boundary);
  const icosa_status status = sample_own_part(&s, &memory, error);
  arena_free(&memory);
  TRY(status);
  *sums = s.found.sums;
  return ranks_sum((double *)sums, SURFACE_SUMS, error);
}

icosa_status box_wall_points(const flow_view *view, int boundary, arena *memory,
                             icosa_surface_point **points, int64_t *count, icosa_error *error) {
  wall_sample s = sample_of(view, boundary);
  const size_t nodes = (size_t)(view->info->derived.node_count / view->domain->grid->nodes[s.axis]);
  *points = s.found.points = ARENA_NEW(memory, icosa_surface_point, nodes);
  if (!*points) return OUT_OF_MEMORY(error);
  TRY(sample_own_part(&s, memory, error));
  return gather_wall_points(*points, nodes, count, error);
}
