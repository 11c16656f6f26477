/* The loads on a body are the momentum and heat that its penalty takes from the flow, and the
 * pressure inside it where a side of the box cuts it. */
#include "base/error.h"
#include "base/numbers.h"
#include "grid/box/evaluate.h"
#include "parallel/ranks.h"
#include "problem/bodies.h"

/* The flow on some nodes near a body, with the back end's fields there. */
typedef struct {
  box_subdomain *sub;
  int body;
  body_pose pose;
  flow_block block;
  void *fields;
} body_sample;

enum { DEPTH, OWNER, KICK, FORCE = KICK + 4, SAMPLED_FIELDS = FORCE + 3 };

/* Only the first `count` of the above are read. */
static icosa_status read_sample(body_sample *s, node_range nodes, int count, arena *memory,
                                icosa_error *error) {
  const step_plan *plan = &s->sub->plan;
  const size_t bytes = (size_t)count_nodes(&nodes) * plan_value_size(plan);
  TRY(block_read(s->sub->engine, nodes, memory, &s->block, error));
  s->fields = arena_alloc(memory, (size_t)count, bytes);
  if (!s->fields) return OUT_OF_MEMORY(error);
  for (int i = 0; i < count && bytes > 0; i++) {
    const int kicks = plan->dimensions + plan->compressible,
              field = i == DEPTH   ? plan->body_field
                      : i == OWNER ? plan->owner_field
                      : i < FORCE  ? (i - KICK < kicks ? plan->kick_field + i - KICK : -1)
                                   : (plan->force_field < 0 ? -1 : plan->force_field + i - FORCE);
    if (field >= 0)
      TRY(s->sub->engine->ops->copy_slices(s->sub->engine, 1,
                                           &(array_slice){plan->stepped_arrays + field, nodes},
                                           (char *)s->fields + (size_t)i * bytes, TO_HOST, error));
  }
  return ICOSA_OK;
}

static double field_at(const body_sample *s, int field, const int node[3]) {
  const node_range *nodes = &s->block.nodes;
  return plan_get(&s->sub->plan, s->fields,
                  field * count_nodes(nodes) + range_index(nodes, node[0], node[1], node[2]));
}

/* It is 0 in another body. */
static double depth_in_body(const body_sample *s, const int node[3]) {
  return field_at(s, OWNER, node) == s->body ? field_at(s, DEPTH, node) : 0;
}

static vector place_of(const box_subdomain *sub, const int node[3]) {
  return (vector){{position_of_node(sub, 0, node[0]), position_of_node(sub, 1, node[1]),
                   position_of_node(sub, 2, node[2])}};
}

static double length_of_node(const box_subdomain *sub, int a, int node) {
  return axis_node_length(&axes_of(sub->domain->grid)[a], sub->plan.axis[a].grid.first_node + node);
}

static icosa_status sum_on_host(body_sample *s, const penalty_request *request, arena *memory,
                                double sums[LOADS], icosa_error *error) {
  const step_plan *plan = &s->sub->plan;
  const node_range *nodes = &request->nodes;
  TRY(read_sample(s, *nodes, SAMPLED_FIELDS, memory, error));
  FOR_EACH_NODE (node, *nodes) {
    body_node n = {depth_in_body(s, node),
                   1 + plan_get(plan, s->block.moments, block_index(&s->block, node)),
                   .warming = field_at(s, KICK + plan->dimensions, node)};
    if (n.depth == 0) continue;
    for (int a = 0, first = 0; a < 3; first += nodes->to[a] - nodes->from[a], a++) {
      n.arm[a] = request->arms[first + node[a] - nodes->from[a]];
      n.mass *= request->widths[first + node[a] - nodes->from[a]];
      n.kick[a] = a < plan->dimensions ? field_at(s, KICK + a, node) : 0;
      n.force[a] = plan->acceleration[a] + field_at(s, FORCE + a, node);
    }
    add_node_loads(&request->motion, &n, sums);
  }
  return ICOSA_OK;
}

static icosa_status sum_penalty(body_sample *s, node_range reach, arena *memory, double sums[LOADS],
                                icosa_error *error) {
  const box_subdomain *sub = s->sub;
  const unit_scales *unit = &sub->domain->unit;
  const int most = reach.to[0] + reach.to[1] + reach.to[2];
  double *arms = ARENA_NEW(memory, double, most), *widths = ARENA_NEW(memory, double, most);
  if (!arms || !widths) return OUT_OF_MEMORY(error);
  penalty_request request = {reach, arms, widths, .body = s->body};
  for (int a = 0, i = 0; a < 3; a++) {
    for (int node = reach.from[a]; node < reach.to[a]; node++, i++) {
      const double x = position_of_node(sub, a, node);
      arms[i] = arm_to(sub->domain, s->body, &s->pose, (vector){{x, x, x}}).at[a] /
                (unit->speed * unit->time);
      widths[i] = length_of_node(sub, a, node);
    }
    request.motion.acceleration[a] = s->pose.acceleration.at[a] * unit->time / unit->speed;
    request.motion.spin[a] = s->pose.spin.at[a] * unit->time;
    request.motion.angular_acceleration[a] =
        s->pose.angular_acceleration.at[a] * unit->time * unit->time;
  }
  TRY(sub->engine->works_ahead ? sub->engine->ops->sum_penalty(sub->engine, &request, sums, error)
                               : sum_on_host(s, &request, memory, sums, error));
  for (int i = 0; i < LOADS; i++)
    sums[i] *= unit->density * unit->speed / unit->time *
               (i == LOAD_HEAT     ? unit->speed * sub->plan.two_cv / 2
                : i >= LOAD_TORQUE ? unit->speed * unit->time
                                   : 1);
  return ICOSA_OK;
}

/* With the number of the side's nodes that lie inside the body. */
typedef struct {
  surface_sums loads;
  double inside;
} cut_sums;

static icosa_status sum_on_side(body_sample *s, const domain_boundary *b, node_range reach,
                                arena *memory, cut_sums *sums, icosa_error *error) {
  const box_subdomain *sub = s->sub;
  const int a = b->axis;
  const grid_axis *part = &sub->plan.axis[a].grid;
  const axis_point point = locate(sub, a, axis_side(part, b->side));
  if (!point.ours) return ICOSA_OK;
  node_range cell = reach, face = reach;
  range_take_cell(part, a, point.cell, &cell);
  face.from[a] = b->side ? cell.to[a] - 1 : cell.from[a], face.to[a] = face.from[a] + 1;
  if (face.from[a] < reach.from[a] || face.to[a] > reach.to[a]) return ICOSA_OK;
  TRY(read_sample(s, cell, OWNER + 1, memory, error));
  FOR_EACH_NODE (node, face) {
    const double depth = depth_in_body(s, node);
    double pressure = 0;
    for (int k = 0, at[3] = {node[0], node[1], node[2]}; k < part->cell.points && depth > 0; k++) {
      double values[ICOSA_QUANTITIES];
      at[a] = cell.from[a] + k;
      block_at_node(&s->block, at, false, values);
      pressure += point.value[k] * values[ICOSA_PRESSURE];
    }
    vector push = {{0}};
    push.at[a] = (b->side ? 1 : -1) * inner_share(depth);
    for (int other = 0; other < 3; other++)
      if (other != a) push.at[a] *= length_of_node(sub, other, node[other]);
    const vector turn = cross(arm_to(sub->domain, s->body, &s->pose, place_of(sub, node)), push);
    surface_sums *loads = &sums->loads;
    loads->force = plus(loads->force, pressure, push),
    loads->torque = plus(loads->torque, pressure, turn);
    loads->unit_force = plus(loads->unit_force, 1, push),
    loads->unit_torque = plus(loads->unit_torque, 1, turn);
    sums->inside += depth > SURFACE_DEPTH;
  }
  return ICOSA_OK;
}

static icosa_status begin_sample(const flow_view *view, int body, body_sample *s, node_range *reach,
                                 icosa_error *error) {
  *s = (body_sample){.sub = box_of(view->source), .body = body};
  TRY(pose_at(view->domain, body, view->time, view->domain->unit.time, &s->pose, error));
  *reach = reach_of_body(s->sub, body, &s->pose);
  return ICOSA_OK;
}

/* A side counts only if it cuts the body, and not if the skin alone touches it. */
static icosa_status sum_loads(const flow_view *view, int body, arena *memory, surface_sums *loads,
                              icosa_error *error) {
  cut_sums sums[1 + 6] = {{.inside = 1}};
  double penalty[LOADS] = {0};
  body_sample s;
  node_range reach;
  TRY(begin_sample(view, body, &s, &reach, error));
  if (count_nodes(&reach) > 0) TRY(sum_penalty(&s, reach, memory, penalty, error));
  sums->loads = (surface_sums){vector_of(penalty + LOAD_FORCE), vector_of(penalty + LOAD_TORQUE),
                               .heat_flow = penalty[LOAD_HEAT]};
  FOR_EACH_BOUNDARY (b, view->domain)
    if (b->count > 0 && count_nodes(&reach) > 0)
      TRY(sum_on_side(&s, b, reach, memory, &sums[1 + b->number], error));
  TRY(ranks_sum((double *)sums, (size_t)COUNT_OF(sums) * (SURFACE_SUMS + 1), error));
  for (const cut_sums *part = sums; part < sums + COUNT_OF(sums); part++)
    for (int i = 0; i < SURFACE_SUMS && part->inside > 0; i++)
      ((double *)loads)[i] += ((const double *)&part->loads)[i];
  return ICOSA_OK;
}

icosa_status view_body_loads(const flow_view *view, int body, surface_sums *sums,
                             icosa_error *error) {
  arena memory = {0};
  *sums = (surface_sums){0};
  const icosa_status status = sum_loads(view, body, &memory, sums, error);
  arena_free(&memory);
  return status;
}

static surface_node describe_node(const box_subdomain *sub, const int node[3]) {
  surface_node described = {.at = place_of(sub, node)};
  for (int a = 0; a < 3; a++) {
    described.share.low.at[a] = axis_node_start(&axes_of(sub->domain->grid)[a],
                                                sub->plan.axis[a].grid.first_node + node[a]);
    described.share.high.at[a] = described.share.low.at[a] + length_of_node(sub, a, node[a]);
  }
  return described;
}

/* Returns their number. With `found` NULL it only counts them. */
static int list_surface_nodes(const body_sample *s, surface_node *found) {
  int count = 0;
  FOR_EACH_NODE (node, s->block.nodes) {
    if (fabs(depth_in_body(s, node) - SURFACE_DEPTH) > 1.0 / SKIN_SPACINGS) continue;
    if (found) found[count] = describe_node(s->sub, node);
    count++;
  }
  return count;
}

icosa_status view_body_surface(const flow_view *view, int body, arena *memory, surface_node **nodes,
                               int *count, icosa_error *error) {
  body_sample s;
  node_range reach;
  double *counts = ARENA_NEW(memory, double, ranks_count());
  if (!counts) return OUT_OF_MEMORY(error);
  TRY(begin_sample(view, body, &s, &reach, error));
  TRY(read_sample(&s, reach, OWNER + 1, memory, error));
  counts[icosa_rank()] = list_surface_nodes(&s, NULL);
  TRY(ranks_sum(counts, (size_t)ranks_count(), error));
  int first = 0;
  for (int rank = *count = 0; rank < ranks_count(); *count += (int)counts[rank++])
    if (rank == icosa_rank()) first = *count;
  *nodes = ARENA_NEW(memory, surface_node, *count);
  if (!*nodes) return OUT_OF_MEMORY(error);
  list_surface_nodes(&s, *nodes + first);
  return ranks_sum((double *)*nodes, sizeof **nodes / sizeof(double) * (size_t)*count, error);
}
