/* The forces on a body are what its pull takes from the flow. */
#include "base/error.h"
#include "parallel/ranks.h"
#include "problem/bodies.h"
#include "problem/states.h"
#include "solver/immersion.h"
#include "solver/patch.h"

/* Of the flow's gap from the surface, which is that halfway through the pull. */
static double share_per_step(double pull) { return pull / (1 - pull / 2); }

/* The pull meets a node after all of the step's force, and the flow's velocity has had half. */
static icosa_status half_kick(const icosa_solver *solver, vector p, double solid, vector *kick,
                              icosa_error *error) {
  const flow_domain *domain = &solver->domain;
  vector local = {{0}};
  if (solver->plan.force_field >= 0 && !solver->force_is_uniform)
    TRY(acceleration_at_point(domain, p.at, solver_time(solver), local.at, error));
  *kick = times((1 - solid) / 2, plus(times(domain->unit.time, local), domain->unit.speed,
                                      vector_of(solver->plan.acceleration)));
  return ICOSA_OK;
}

/* As the back end holds it, since the gap from it within a body is as small as its rounding. */
static double as_stored(const step_plan *plan, double value, double unit) {
  return plan->precision == ICOSA_SINGLE ? unit * (float)(value / unit) : value;
}

static icosa_status add_node(const flow_patch *patch, int body, const int node[3],
                             double sums[LOADS], icosa_error *error) {
  const icosa_solver *solver = patch->solver;
  const step_plan *plan = &solver->plan;
  const flow_domain *domain = &solver->domain;
  double values[ICOSA_QUANTITIES], volume;
  patch_at_node(patch, node, false, values);
  const double solid = values[ICOSA_SOLID], odds = plan->surface_odds * solid * solid;
  if (solid == 0 || body_of_node(solver, node) != body) return ICOSA_OK;
  const double blend = odds / (odds + (1 - solid) * (1 - solid));
  const vector p = place_of_node(solver, node, &volume);
  const double mass = values[ICOSA_DENSITY] * volume / domain->unit.time;
  vector slip;
  TRY(half_kick(solver, p, solid, &slip, error));
  const vector surface = surface_velocity(domain, body, p);
  for (int a = 0; a < 3; a++)
    slip.at[a] += values[ICOSA_VELOCITY_X + a] - as_stored(plan, surface.at[a], domain->unit.speed);
  const vector force = times(mass * share_per_step(MOST_PULL * blend), slip);
  const vector torque =
      cross(minus(nearest_image(domain, body, p), domain->solids[body].middle), force);
  for (int a = 0; a < 3; a++)
    sums[LOAD_FORCE + a] += force.at[a], sums[LOAD_TORQUE + a] += torque.at[a];
  const double held =
      as_stored(plan, domain->problem.bodies[body].temperature, domain->unit.temperature);
  double heat_pull = MOST_PULL * blend / (blend + (1 - blend) * plan->prandtl / plan->gamma);
  if (fabs(heat_pull - 1) < PULL_GAP) heat_pull = 1 + PULL_GAP;
  if (held > 0)
    sums[LOAD_HEAT] += mass * share_per_step(heat_pull) * domain_gas_constant(domain) *
                       plan->two_cv / 2 * (held - values[ICOSA_TEMPERATURE]);
  return ICOSA_OK;
}

static icosa_status sum_on_device(icosa_solver *solver, int body, arena *memory, double sums[LOADS],
                                  icosa_error *error) {
  const flow_domain *domain = &solver->domain;
  const box *reach = &solver->bodies.reach[body];
  const int most = reach->to[0] + reach->to[1] + reach->to[2];
  double *arms = ARENA_NEW(memory, double, most), *widths = ARENA_NEW(memory, double, most);
  if (!arms || !widths) return OUT_OF_MEMORY(error);
  for (int a = 0, i = 0; a < 3; a++)
    for (int own = reach->from[a]; own < reach->to[a]; own++, i++) {
      const int node = solver->plan.axis[a].grid.first_node + own;
      vector p = {{0}};
      p.at[a] = axis_position(&domain->axes[a], node);
      arms[i] = minus(nearest_image(domain, body, p), domain->solids[body].middle).at[a];
      widths[i] = axis_node_share(&domain->axes[a], node) * axis_length(&domain->axes[a]);
    }
  TRY(solver->engine->ops->sum_pull(
      solver->engine, &(pull_request){*reach, arms, widths, solver->bodies.owners, body}, sums,
      error));
  const unit_scales *unit = &domain->unit;
  for (int i = 0; i < LOADS; i++)
    sums[i] *= unit->density * unit->speed / unit->time *
               (i == LOAD_HEAT ? unit->speed * solver->plan.two_cv / 2 : 1);
  return ICOSA_OK;
}

static icosa_status sum_loads(icosa_solver *solver, int body, arena *memory, double sums[LOADS],
                              icosa_error *error) {
  if (body < 0 || body >= solver->domain.problem.body_count)
    return BAD_INPUT(error, "there is no body %d", body);
  const box *reach = &solver->bodies.reach[body];
  if (box_nodes(reach) > 0 && solver->engine->ops->sum_pull) {
    TRY(sum_on_device(solver, body, memory, sums, error));
  } else if (box_nodes(reach) > 0) {
    flow_patch patch;
    void *values = arena_alloc(memory, (size_t)(box_nodes(reach) * solver->plan.moments),
                               plan_value_size(&solver->plan));
    if (!values) return OUT_OF_MEMORY(error);
    TRY(patch_read(solver, reach, values, &patch, error));
    FOR_EACH_NODE (node, *reach)
      TRY(add_node(&patch, body, node, sums, error));
  }
  return ranks_sum(sums, LOADS, error);
}

icosa_status icosa_solver_loads(icosa_solver *solver, int body, icosa_loads *loads,
                                icosa_error *error) {
  arena memory = {0};
  double s[LOADS] = {0};
  icosa_status status = solver_check(solver, error);
  if (status == ICOSA_OK) status = sum_loads(solver, body, &memory, s, error);
  arena_free(&memory);
  *loads = (icosa_loads){{s[LOAD_FORCE], s[LOAD_FORCE + 1], s[LOAD_FORCE + 2]},
                         {s[LOAD_TORQUE], s[LOAD_TORQUE + 1], s[LOAD_TORQUE + 2]},
                         s[LOAD_HEAT]};
  return solver_return(solver, status, error);
}
