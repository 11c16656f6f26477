#include "grid/box/subdomain.h"

#include "base/error.h"
#include "grid/box/snapshot.h"
#include "kernels/physics/equilibrium.h"
#include "plan/model_setup.h"

/* By Chapman and Enskog's expansion, with the factor 1 - 1/tau of the collision. `length` is the
 * lattice's unit. */
INLINE hermite_terms departure_for(const model *m, const flow_state *s, const local_flow *flow,
                                   double length, const fluid_kind kind) {
  const double half_pressure = (1 + s->density) * (1 + s->temperature) / 2;
  const double viscosity = m->viscosity * relative_viscosity(m, s, kind),
               eddy = (1 + s->density) * flow->moment[MOMENT_EDDY];
  const double stress = (half_pressure - viscosity - eddy) * length,
               heat =
                   (half_pressure - viscosity * m->inverse_prandtl - eddy / EDDY_PRANDTL) * length;
  double divergence = 0, warming[3], identity[TERMS2] = {0};
  for (int a = 0; a < 3; a++)
    divergence += flow->slope[a][MOMENT_VELOCITY + a],
        warming[a] = heat * flow->slope[a][MOMENT_TEMPERATURE];
  hermite_terms d = no_terms();
  for (int a = 0; a < kind.dimensions; a++) {
    for (int b = a; b < kind.dimensions; b++)
      d.f2[term2(a, b, kind)] =
          stress * (flow->slope[a][MOMENT_VELOCITY + b] + flow->slope[b][MOMENT_VELOCITY + a] -
                    (a == b) * (m->gamma - 1) * divergence);
    identity[term2(a, a, kind)] = 1;
    d.g0 -= d.f2[term2(a, a, kind)], d.g1[a] = (m->two_cv - kind.dimensions) * warming[a];
  }
  for (int t = 0; t < terms3(kind); t++)
    d.f3[t] = carried_stress(warming, identity, t, kind);
  return d;
}

INLINE void find_addition(const model *m, const local_flow *flow, double length, double *added,
                          const fluid_kind kind) {
  flow_state s = load_state(flow->moment, 1, kind);
  for (int a = 0; a < 3; a++)
    s.u[a] -= m->frame[a];
  const hermite_terms departure = departure_for(m, &s, flow, length, kind),
                      h = coefficients_of(&departure, 1, 1, s.u, true, kind);
  const expansion nothing = expand(m, &s, 0, kind);
  blend(m, node_at(added, 1), 1, &nothing, &h, ADD_FLUXES | ADD_STRESS, kind);
}

static void add_at_node(const model *m, const flow_block *block, const int at[3], void *values,
                        int64_t index, int64_t stride) {
  const step_plan *plan = block->plan;
  const quantity_units *unit = &plan->units;
  const local_flow flow = flow_at_node(block, at, true);
  if (flow.moment[MOMENT_SOLID] > 0) return;
  double added[MAX_ARRAYS];
  memset(added, 0, (size_t)plan->populations * sizeof *added);
  if (plan->dimensions == 3)
    find_addition(m, &flow, unit->speed * unit->time, added, kind_of(3, plan->compressible));
  else
    find_addition(m, &flow, unit->speed * unit->time, added, kind_of(2, plan->compressible));
  for (int array = 0; array < plan->populations; array++, index += stride)
    plan_put(plan, values, index, plan_get(plan, values, index) + added[array]);
}

static icosa_status add_by_layers(subdomain *sub, flow_snapshot *snapshot, icosa_error *error) {
  const step_plan *plan = &sub->plan;
  backend *engine = sub->engine;
  TRY(snapshot_take(sub, true, snapshot, error));
  const int outer = plan->dimensions - 1, layers = plan->axis[outer].grid.nodes,
            columns = plan->axis[0].grid.nodes;
  node_range layer = plan_range(plan);
  layer.to[outer] = 1;
  const int64_t nodes = count_nodes(&layer);
  void *values =
      arena_alloc(&snapshot->memory, (size_t)(nodes * plan->populations), plan_value_size(plan));
  array_slice *slices = ARENA_NEW(&snapshot->memory, array_slice, plan->populations);
  model *m = ARENA_NEW(&snapshot->memory, model, 1);
  if (!values || !slices || !m) return OUT_OF_MEMORY(error);
  set_up_model(plan, m);
  for (; layer.from[outer] < layers; layer.from[outer]++, layer.to[outer]++) {
    for (int array = 0; array < plan->populations; array++)
      slices[array] = (array_slice){array, layer};
    TRY(engine->ops->copy_slices(engine, plan->populations, slices, values, TO_HOST, error));
#pragma omp parallel for num_threads(plan->threads)
    for (int64_t i = 0; i < nodes; i++)
      add_at_node(m, &snapshot->block,
                  (int[]){(int)(i % columns), layer.from[1] + (int)(i / columns), layer.from[2]},
                  values, i, nodes);
    TRY(engine->ops->copy_slices(engine, plan->populations, slices, values, FROM_HOST, error));
  }
  return ICOSA_OK;
}

icosa_status add_initial_fluxes(subdomain *sub, icosa_error *error) {
  flow_snapshot snapshot = {0};
  const icosa_status status = add_by_layers(sub, &snapshot, error);
  arena_free(&snapshot.memory);
  return status;
}
