/* The loads on a body are the momentum and heat that its penalty takes from the flow. */
#include "base/error.h"
#include "grid/box/subdomain.h"
#include "parallel/ranks.h"
#include "problem/bodies.h"
#include "problem/states.h"

/* The slip removed per step, over the stored slip, which is the value halfway through the penalty.
 */
static double share_per_step(double penalty) { return penalty / (1 - penalty / 2); }

/* The penalty acts after all of the step's force, but the flow's velocity includes only half. This
 * gives the other half. */
static icosa_status half_kick(const flow_view *view, vector p, double solid, vector *kick,
                              icosa_error *error) {
  const box_subdomain *sub = box_of(view->source);
  const flow_domain *domain = sub->domain;
  vector local = {{0}};
  if (sub->plan.force_field >= 0 && !sub->force_is_uniform)
    TRY(acceleration_at_point(domain, p.at, view->time, local.at, error));
  *kick = times((1 - solid) / 2, plus(times(domain->unit.time, local), domain->unit.speed,
                                      vector_of(sub->plan.acceleration)));
  return ICOSA_OK;
}

/* Rounds a surface's value as the back end does. Inside a body the slip is as small as that
 * rounding. */
static double as_stored(const step_plan *plan, double value, double unit) {
  return plan->precision == ICOSA_SINGLE ? unit * (float)(value / unit) : value;
}

static icosa_status add_node(const flow_view *view, const flow_block *block, int body,
                             const int node[3], double sums[LOADS], icosa_error *error) {
  const box_subdomain *sub = box_of(view->source);
  const step_plan *plan = &sub->plan;
  const flow_domain *domain = sub->domain;
  double values[ICOSA_QUANTITIES], volume;
  block_at_node(block, node, false, values);
  const double solid = values[ICOSA_SOLID], ratio = plan->surface_ratio * solid * solid;
  if (solid == 0 || body_of_node(sub, node) != body) return ICOSA_OK;
  const double share = ratio / (ratio + (1 - solid) * (1 - solid));
  const vector p = place_of_node(sub, node, &volume);
  const double mass = values[ICOSA_DENSITY] * volume / domain->unit.time;
  vector slip;
  TRY(half_kick(view, p, solid, &slip, error));
  const vector surface = surface_velocity(domain, body, p);
  for (int a = 0; a < 3; a++)
    slip.at[a] += values[ICOSA_VELOCITY_X + a] - as_stored(plan, surface.at[a], domain->unit.speed);
  const vector force = times(mass * share_per_step(MAX_PENALTY * share), slip);
  const vector torque =
      cross(minus(nearest_image(domain, body, p), domain->solids[body].middle), force);
  for (int a = 0; a < 3; a++)
    sums[LOAD_FORCE + a] += force.at[a], sums[LOAD_TORQUE + a] += torque.at[a];
  const double held =
      as_stored(plan, domain->problem.bodies[body].temperature, domain->unit.temperature);
  double heat_penalty = MAX_PENALTY * share / (share + (1 - share) * plan->prandtl / plan->gamma);
  if (fabs(heat_penalty - 1) < PENALTY_GAP) heat_penalty = 1 + PENALTY_GAP;
  if (held > 0)
    sums[LOAD_HEAT] += mass * share_per_step(heat_penalty) * domain_gas_constant(domain) *
                       plan->two_cv / 2 * (held - values[ICOSA_TEMPERATURE]);
  return ICOSA_OK;
}

static icosa_status sum_on_device(box_subdomain *sub, int body, arena *memory, double sums[LOADS],
                                  icosa_error *error) {
  const flow_domain *domain = sub->domain;
  const node_range *reach = &sub->bodies.reach[body];
  const int most = reach->to[0] + reach->to[1] + reach->to[2];
  double *arms = ARENA_NEW(memory, double, most), *widths = ARENA_NEW(memory, double, most);
  if (!arms || !widths) return OUT_OF_MEMORY(error);
  for (int a = 0, i = 0; a < 3; a++)
    for (int own = reach->from[a]; own < reach->to[a]; own++, i++) {
      const int node = sub->plan.axis[a].grid.first_node + own;
      vector p = {{0}};
      p.at[a] = axis_position(&axes_of(domain->grid)[a], node);
      arms[i] = minus(nearest_image(domain, body, p), domain->solids[body].middle).at[a];
      widths[i] =
          axis_node_share(&axes_of(domain->grid)[a], node) * axis_length(&axes_of(domain->grid)[a]);
    }
  TRY(sub->engine->ops->sum_penalty(
      sub->engine, &(penalty_request){*reach, arms, widths, sub->bodies.owners, body}, sums,
      error));
  const unit_scales *unit = &domain->unit;
  for (int i = 0; i < LOADS; i++)
    sums[i] *= unit->density * unit->speed / unit->time *
               (i == LOAD_HEAT ? unit->speed * sub->plan.two_cv / 2 : 1);
  return ICOSA_OK;
}

static icosa_status sum_loads(const flow_view *view, int body, arena *memory, double sums[LOADS],
                              icosa_error *error) {
  box_subdomain *sub = box_of(view->source);
  const node_range reach = sub->bodies.reach[body];
  if (count_nodes(&reach) > 0 && sub->engine->works_ahead)
    return sum_on_device(sub, body, memory, sums, error);
  flow_block block;
  TRY(block_read(sub->engine, reach, memory, &block, error));
  FOR_EACH_NODE (node, reach)
    TRY(add_node(view, &block, body, node, sums, error));
  return ICOSA_OK;
}

icosa_status view_body_loads(const flow_view *view, int body, icosa_loads *loads,
                             icosa_error *error) {
  if (body < 0 || body >= view->domain->problem.body_count)
    return BAD_INPUT(error, "there is no body %d", body);
  arena memory = {0};
  double s[LOADS] = {0};
  icosa_status status = sum_loads(view, body, &memory, s, error);
  arena_free(&memory);
  if (status == ICOSA_OK) status = ranks_sum(s, LOADS, error);
  *loads = (icosa_loads){{s[LOAD_FORCE], s[LOAD_FORCE + 1], s[LOAD_FORCE + 2]},
                         {s[LOAD_TORQUE], s[LOAD_TORQUE + 1], s[LOAD_TORQUE + 2]},
                         s[LOAD_HEAT]};
  return status;
}

/* Returns their number. With `found` NULL it only counts them. */
static int list_surface_nodes(const box_subdomain *sub, const flow_block *block, int body,
                              vector *found) {
  int count = 0;
  FOR_EACH_NODE (node, block->nodes) {
    double values[ICOSA_QUANTITIES], volume;
    block_at_node(block, node, false, values);
    if (fabs(values[ICOSA_SOLID] - 0.5) > 0.4 || body_of_node(sub, node) != body) continue;
    if (found) found[count] = place_of_node(sub, node, &volume);
    count++;
  }
  return count;
}

icosa_status view_body_surface(const flow_view *view, int body, arena *memory, vector **nodes,
                               int *count, icosa_error *error) {
  box_subdomain *sub = box_of(view->source);
  flow_block block;
  double *counts = ARENA_NEW(memory, double, ranks_count());
  if (!counts) return OUT_OF_MEMORY(error);
  TRY(block_read(sub->engine, sub->bodies.reach[body], memory, &block, error));
  counts[icosa_rank()] = list_surface_nodes(sub, &block, body, NULL);
  TRY(ranks_sum(counts, (size_t)ranks_count(), error));
  int first = 0;
  for (int rank = *count = 0; rank < ranks_count(); *count += (int)counts[rank++])
    if (rank == icosa_rank()) first = *count;
  *nodes = ARENA_NEW(memory, vector, *count);
  if (!*nodes) return OUT_OF_MEMORY(error);
  list_surface_nodes(sub, &block, body, *nodes + first);
  return ranks_sum((double *)*nodes, 3 * (size_t)*count, error);
}
