#include "grid/box/subdomain.h"

#include "base/error.h"
#include "base/numbers.h"
#include "grid/box/evaluate.h"
#include "parallel/ranks.h"
#include "problem/bodies.h"
#include "problem/skin.h"

/* Exact distances are sought up to this many times the skin's reach, so that the next nodes need no
 * search. */
static const double LOOK_AHEAD = 2;

/* The nearest fixed body. No surface lies within `clear` of the point `from`. */
typedef struct {
  int body;
  double distance;
  vector from;
  double clear;
} nearest_body;

static icosa_status find_nearest(const flow_domain *domain, vector p, double reach,
                                 nearest_body *last, icosa_error *error) {
  if (length_of(minus(p, last->from)) + reach < last->clear) return ICOSA_OK;
  *last = (nearest_body){0, INFINITY, p, INFINITY};
  for (int i = 0; i < domain->problem.body_count; i++) {
    const icosa_body *b = &domain->problem.bodies[i];
    double distance;
    if (body_moves(b)) continue;
    TRY(body_distance(domain, i, p, LOOK_AHEAD * reach, &distance, error));
    if (distance < last->distance) last->body = i, last->distance = distance;
    last->clear = fmin(last->clear, b->shape == ICOSA_DISTANCE ? 0 : fabs(distance));
  }
  return ICOSA_OK;
}

/* Gives the placed fields. */
static icosa_status body_at(const evaluated_node *node, double *fields, icosa_error *error) {
  const flow_domain *domain = node->sub->domain;
  const step_plan *plan = &node->sub->plan;
  const vector p = vector_of(node->position), spacing = grid_spacing(domain->grid, p);
  const double reach = skin_reach(domain, spacing);
  nearest_body *seen = node->notes;
  _Static_assert(sizeof *seen <= ROW_NOTES, "a sighting must fit");
  TRY(find_nearest(domain, p, reach, seen, error));
  surface_offset offset = {seen->distance, .normal = {{1, 0, 0}}};
  if (seen->clear < reach || (seen->distance < 0 && plan->slips))
    TRY(offset_from_skin(domain, seen->body, p, reach, &offset, error));
  const double across = spacing_along(spacing, offset.normal);
  fields[BODY_DEPTH] =
      fmax(0, fmin(MAX_DEPTH, SURFACE_DEPTH - offset.distance / (SKIN_SPACINGS * across)));
  if (fields[BODY_DEPTH] == 0) return ICOSA_OK;
  for (int a = 0; a < (plan->dimensions == 3 ? 3 : 2); a++)
    fields[BODY_NORMAL + a] = offset.normal.at[a] * domain->unit.speed * domain->unit.time / across;
  if (plan->surface_field >= 0)
    surface_in_lattice(domain, seen->body, p, fields + plan->surface_field - plan->body_field);
  if (plan->owner_field >= 0) fields[plan->owner_field - plan->body_field] = seen->body;
  return ICOSA_OK;
}

static void take_in_node(node_range *reach, const int node[3]) {
  const bool first = count_nodes(reach) == 0;
  for (int a = 0; a < 3; a++) {
    reach->from[a] = first ? node[a] : min_int(reach->from[a], node[a]);
    reach->to[a] = max_int(reach->to[a], node[a] + 1);
  }
}

static icosa_status take_layers(box_subdomain *sub, const evaluation *done, icosa_error *error) {
  const step_plan *plan = &sub->plan;
  const int64_t owners = (plan->owner_field - plan->body_field) * done->field_stride;
  int64_t index = 0;
  FOR_EACH_NODE (node, done->nodes) {
    const int body = plan->owner_field < 0 ? 0 : (int)plan_get(plan, done->values, owners + index);
    if (plan_get(plan, done->values, index++) > 0) take_in_node(&sub->bodies.reach[body], node);
  }
  if (plan->fixed_field >= 0)
    TRY(send_evaluated(sub, done, plan->fixed_field, done->fields, error));
  return send_evaluated(sub, done, plan->body_field, done->fields, error);
}

icosa_status immerse_bodies(box_subdomain *sub, icosa_error *error) {
  const icosa_problem *problem = &sub->domain->problem;
  if (problem->body_count == 0) return ICOSA_OK;
  sub->bodies.reach = ARENA_NEW(&sub->memory, node_range, problem->body_count);
  if (!sub->bodies.reach) return OUT_OF_MEMORY(error);
  TRY(evaluate_range(sub, plan_range(&sub->plan), body_at, NULL, sub->plan.placed_fields,
                     take_layers, error));
  double nodes[ICOSA_MAX_BODIES];
  for (int i = 0; i < problem->body_count; i++)
    nodes[i] = (double)count_nodes(&sub->bodies.reach[i]);
  TRY(ranks_sum(nodes, (size_t)problem->body_count, error));
  for (int i = 0; i < problem->body_count; i++)
    if (nodes[i] == 0 && !body_moves(&problem->bodies[i]))
      return BAD_INPUT(error, "body %s holds no node: it lies outside the box or within another",
                       problem->bodies[i].name);
  return ICOSA_OK;
}
