/* The mean stream through each absorbing layer. A far field's is that of the start. An outflow's
 * follows the flow, and in a duct so does the pressure that friction takes within the layer. */
#include "grid/box/subdomain.h"

#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"
#include "problem/boundaries.h"

enum { STEPS_PER_UPDATE = 64 };

/* The means of the speeds follow this many times as fast as that of the pressure. */
static const double HASTE_OF_SPEEDS = 4;

/* The pressure at the far end stays within this share of that on the side. */
static const double MAX_GAIN = 0.5;

enum { SUM_PRESSURE = STREAM_MEANS, SUM_ASKED, SUM_AREA, PLANE_SUMS };

/* The pressure that an outflow's rule asks for at a node. The node's own differs from it by a share
 * of the steep gradient there. */
static double pressure_asked(const box_subdomain *sub, const domain_boundary *b, const int node[3],
                             const local_flow *flow) {
  const step_plan *plan = &sub->plan;
  const face_shape shape = plan_face_shape(plan, b->axis);
  const face_copy *face = &sub->faces[b->axis][b->side];
  double fields[HELD_FIELDS + STATE_MOMENTS], *given = fields + HELD_FIELDS;
  for (int i = 0; i < COUNT_OF(fields); i++)
    fields[i] = plan_get(plan, face->values,
                         i * shape.field_size + node[shape.along] +
                             (int64_t)node[shape.across] * shape.pitch);
  const int u = MOMENT_VELOCITY + b->axis;
  const double impedance = (1 + flow->moment[MOMENT_DENSITY]) *
                           sqrt(plan->gamma * fmax(0, 1 + flow->moment[MOMENT_TEMPERATURE]));
  return (1 + given[MOMENT_DENSITY]) * (1 + given[MOMENT_TEMPERATURE]) + face->stream[STREAM_GAIN] +
         (b->side ? 1 : -1) * impedance * (flow->moment[u] - plan->frame[b->axis] - fields[u]);
}

/* Adds the integrals over one plane of nodes, where it faces the box and holds no body. */
static icosa_status add_plane(box_subdomain *sub, const domain_boundary *end, int index,
                              double weight, double sums[PLANE_SUMS], icosa_error *error) {
  const step_plan *plan = &sub->plan;
  const int a = end->axis;
  node_range plane;
  for (int b = 0; b < 3; b++) {
    const box_nodes own = axis_box_nodes(&plan->axis[b].grid);
    plane.from[b] = b == a ? index : own.from, plane.to[b] = b == a ? index + 1 : own.to;
  }
  arena scratch = {0};
  flow_block block;
  const icosa_status status = block_read(sub->engine, plane, &scratch, &block, error);
  if (status != ICOSA_OK) plane = (node_range){0};
  FOR_EACH_NODE (node, plane) {
    const local_flow flow = flow_at_node(&block, node, false);
    const double *u = flow.moment + MOMENT_VELOCITY, theta = 1 + flow.moment[MOMENT_TEMPERATURE];
    double area = weight * (1 - flow.moment[MOMENT_SOLID]);
    for (int b = 0; b < 3; b++)
      if (b != a)
        area *= axis_node_share(&axes_of(sub->domain->grid)[b],
                                plan->axis[b].grid.first_node + node[b]);
    sums[STREAM_DRIFT] += area * u[a];
    sums[STREAM_SPEED] += area * length_of(vector_of(u));
    sums[STREAM_SOUND] += area * sqrt(plan->gamma * fmax(theta, 0));
    sums[SUM_PRESSURE] += area * (1 + flow.moment[MOMENT_DENSITY]) * theta;
    sums[SUM_ASKED] += area * pressure_asked(sub, end, node, &flow);
    sums[SUM_AREA] += area;
  }
  arena_free(&scratch);
  return status;
}

/* Gives the stream at the far end of the layer, with the pressure on the side of the box. */
static icosa_status measure_stream(box_subdomain *sub, const domain_boundary *b,
                                   double means[PLANE_SUMS], icosa_error *error) {
  const int a = b->axis, side = b->side;
  const grid_axis *part = &sub->plan.axis[a].grid;
  double sums[2][PLANE_SUMS] = {{0}}, *at_end = sums[0], *on_side = sums[1];
  if (sub->faces[a][side].values) {
    const axis_point point = locate(sub, a, axis_side(part, side));
    const face_slice held = {a, side, 0, HELD_FIELDS * plan_face_shape(&sub->plan, a).field_size};
    TRY(sub->engine->ops->copy_face(sub->engine, &held, sub->faces[a][side].values, TO_HOST,
                                    error));
    TRY(add_plane(sub, b, side ? part->nodes - 1 : 0, 1, at_end, error));
    for (int k = 0; k < part->cell.points; k++)
      TRY(add_plane(sub, b, axis_first_node(part, point.cell) + k, point.value[k], on_side, error));
  }
  TRY(ranks_sum(sums[0], sizeof sums / sizeof(double), error));
  const bool is_open = at_end[SUM_AREA] > 1e-6 && on_side[SUM_AREA] > 1e-6;
  for (int i = 0; i < PLANE_SUMS; i++)
    means[i] = is_open ? at_end[i] / at_end[SUM_AREA] : i == STREAM_SOUND;
  if (!is_open) return ICOSA_OK;
  const double pressure = on_side[SUM_PRESSURE] / on_side[SUM_AREA];
  means[STREAM_GAIN] =
      fmax(-MAX_GAIN * pressure, fmin(MAX_GAIN * pressure, means[SUM_ASKED] - pressure));
  return ICOSA_OK;
}

/* `steps` is 0 at the start. */
static icosa_status follow_stream(box_subdomain *sub, const domain_boundary *b, int steps,
                                  icosa_error *error) {
  face_copy *face = &sub->faces[b->axis][b->side];
  const double memory = steps * averaging_rate_of(sub->domain, b);
  double now[PLANE_SUMS];
  TRY(measure_stream(sub, b, now, error));
  for (int i = 0; i < STREAM_MEANS; i++) {
    const double share = i == STREAM_GAIN ? ends_duct(sub->domain, b) * -expm1(-memory)
                         : steps          ? -expm1(-HASTE_OF_SPEEDS * memory)
                                          : 1;
    face->stream[i] += share * (now[i] - face->stream[i]);
  }
  return face->values ? layer_tune(sub, b->axis, b->side, error) : ICOSA_OK;
}

icosa_status layers_start(box_subdomain *sub, icosa_error *error) {
  FOR_EACH_BOUNDARY (b, sub->domain) {
    if (!sub->domain->grid->layer_cells[b->axis][b->side]) continue;
    if (sub->faces[b->axis][b->side].values) TRY(layer_create(sub, b->axis, b->side, error));
    TRY(follow_stream(sub, b, 0, error));
  }
  return ICOSA_OK;
}

icosa_status layers_prepare(box_subdomain *sub, int64_t first_step, int64_t *steps,
                            icosa_error *error) {
  const int64_t left = STEPS_PER_UPDATE - first_step % STEPS_PER_UPDATE;
  FOR_EACH_BOUNDARY (b, sub->domain) {
    if (!sub->domain->grid->layer_cells[b->axis][b->side] ||
        !(boundary_kinds(sub->domain, b) & 1U << FACE_OUTFLOW))
      continue;
    if (*steps > left) *steps = left;
    if (left == STEPS_PER_UPDATE && first_step > 0)
      TRY(follow_stream(sub, b, STEPS_PER_UPDATE, error));
  }
  return ICOSA_OK;
}
