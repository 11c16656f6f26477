#include "solver/initial_fluxes.h"

#include "backend/reference/physics.h"
#include "base/error.h"
#include "solver/snapshot.h"

/* By Chapman and Enskog's expansion, with the factor 1 - 1/tau of the collision. */
static departure departure_for(const icosa_solver *solver, const local_flow *flow) {
  const step_plan *plan = &solver->plan;
  const int D = plan->dimensions == 3 ? 3 : 2;
  const macroscopic s = {.rho = 1 + flow->moment[MOMENT_DENSITY],
                         .theta = 1 + flow->moment[MOMENT_TEMPERATURE]};
  const double length = solver->domain.unit.speed * solver->domain.unit.time,
               pressure = s.rho * s.theta;
  const double viscosity = plan->viscosity * viscosity_ratio(plan, &s),
               eddy = s.rho * flow->moment[MOMENT_EDDY];
  const double stress = (pressure / 2 - viscosity - eddy) * length,
               heat = (pressure / 2 - viscosity / plan->prandtl - eddy / EDDY_PRANDTL) * length;
  double divergence = 0, warming[3];
  for (int a = 0; a < 3; a++)
    divergence += flow->slope[a][MOMENT_VELOCITY + a],
        warming[a] = heat * flow->slope[a][MOMENT_TEMPERATURE];
  departure d = {0};
  for (int a = 0; a < D; a++) {
    for (int b = 0; b < D; b++) {
      d.P[a][b] =
          stress * (flow->slope[a][MOMENT_VELOCITY + b] + flow->slope[b][MOMENT_VELOCITY + a] -
                    (a == b) * (plan->gamma - 1) * divergence);
      for (int c = 0; c < D; c++)
        d.Q[a][b][c] = (a == b) * warming[c] + (a == c) * warming[b] + (b == c) * warming[a];
    }
    d.n -= d.P[a][a], d.q[a] = (plan->two_cv - D) * warming[a];
  }
  return d;
}

static void add_at_node(const flow_patch *patch, const int node[3], void *values, int64_t index,
                        int64_t stride) {
  const step_plan *plan = &patch->solver->plan;
  const local_flow flow = flow_at_node(patch, node, true);
  if (flow.moment[MOMENT_SOLID] > 0) return;
  const departure d = departure_for(patch->solver, &flow);
  double u[3];
  for (int a = 0; a < 3; a++)
    u[a] = flow.moment[MOMENT_VELOCITY + a] - plan->frame[a];
  populations added = {0};
  add_terms(plan, &d, 1, 1, u, &added);
  for (int slot = 0; slot < plan->populations; slot++, index += stride)
    plan_put(plan, values, index,
             plan_get(plan, values, index) +
                 (slot < plan->set.count ? added.f[slot] : added.g[slot - plan->set.count]));
}

static icosa_status add_by_layers(icosa_solver *solver, flow_snapshot *snapshot,
                                  icosa_error *error) {
  const step_plan *plan = &solver->plan;
  backend *engine = solver->engine;
  TRY(snapshot_take(solver, true, snapshot, error));
  TRY(snapshot_await(snapshot, error));
  const int outer = plan->dimensions - 1, layers = plan->axis[outer].grid.nodes,
            columns = plan->axis[0].grid.nodes;
  box layer = plan_box(plan);
  layer.to[outer] = 1;
  const int64_t nodes = box_nodes(&layer);
  void *values =
      arena_alloc(&snapshot->memory, (size_t)(nodes * plan->populations), plan_value_size(plan));
  slot_piece *pieces = ARENA_NEW(&snapshot->memory, slot_piece, plan->populations);
  if (!values || !pieces) return OUT_OF_MEMORY(error);
  for (; layer.from[outer] < layers; layer.from[outer]++, layer.to[outer]++) {
    for (int slot = 0; slot < plan->populations; slot++)
      pieces[slot] = (slot_piece){slot, layer};
    TRY(engine->ops->copy_pieces(engine, plan->populations, pieces, values, TO_HOST, error));
#pragma omp parallel for num_threads(plan->threads)
    for (int64_t i = 0; i < nodes; i++)
      add_at_node(&snapshot->patch,
                  (int[]){(int)(i % columns), layer.from[1] + (int)(i / columns), layer.from[2]},
                  values, i, nodes);
    TRY(engine->ops->copy_pieces(engine, plan->populations, pieces, values, FROM_HOST, error));
  }
  return ICOSA_OK;
}

icosa_status add_initial_fluxes(icosa_solver *solver, icosa_error *error) {
  flow_snapshot snapshot = {0};
  const icosa_status status = add_by_layers(solver, &snapshot, error);
  snapshot_release(&snapshot);
  return status;
}
