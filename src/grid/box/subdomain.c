#include "grid/box/subdomain.h"

#include "base/error.h"
#include "grid/box/initial_limiter.h"
#include "parallel/ranks.h"
#include "problem/states.h"

#include <stdlib.h>

static icosa_status initial_moments(const evaluated_node *node, double *fields,
                                    icosa_error *error) {
  icosa_state state;
  double moments[STATE_MOMENTS];
  TRY(initial_state_at(node->sub->domain, node->position, &state, error));
  state_to_moments(node->sub->domain, &state, false, moments);
  for (int field = 0; field < STATE_MOMENTS; field++)
    fields[field] = moments[field];
  return ICOSA_OK;
}

static icosa_status start_layers(subdomain *sub, const evaluation *done, icosa_error *error) {
  if (sub->plan.positivity) limit_initial_cells(sub, done);
  return sub->engine->ops->write_equilibrium(sub->engine, &done->nodes, done->values, error);
}

icosa_status subdomain_create(const flow_domain *domain, const backend_kind *kind,
                              const icosa_options *options, subdomain **created,
                              icosa_error *error) {
  subdomain *sub = *created = heap_new(sizeof *sub);
  if (!sub) return OUT_OF_MEMORY(error);
  sub->domain = domain;
  TRY(split_domain(domain, ranks_count(), &sub->split, error));
  TRY(plan_create(domain, &sub->split, icosa_rank(), options->threads, &sub->memory, &sub->plan,
                  error));
  TRY(kind->create(&sub->plan, options->path, &sub->engine, error));
  TRY(halo_create(sub, error));
  TRY(immerse_bodies(sub, error));
  TRY(forcing_update(sub, 0, true, error));
  TRY(evaluate_range(sub, plan_range(&sub->plan), initial_moments, NULL, sub->plan.moments,
                     start_layers, error));
  if (sub->plan.subgrid) TRY(subdomain_update_subgrid(sub, error));
  if (domain->problem.scheme.consistent_start) TRY(add_initial_fluxes(sub, error));
  return faces_create(sub, error);
}

void subdomain_destroy(subdomain *sub) {
  if (!sub) return;
  if (sub->engine) sub->engine->ops->destroy(sub->engine);
  arena_free(&sub->memory);
  arena_free(&sub->ahead.memory);
  free(sub);
}

backend *subdomain_backend(const subdomain *sub) { return sub->engine; }
step_plan *subdomain_plan(subdomain *sub) { return &sub->plan; }

subdomain_sizes subdomain_measure(const subdomain *sub) {
  return (subdomain_sizes){sub->bodies.fluid_share, sub->memory.bytes, sub->halo.bytes_sent};
}

icosa_status subdomain_prepare(subdomain *sub, int64_t first_step, int64_t *steps,
                               icosa_error *error) {
  backend *engine = sub->engine;
  const bool forcing = forcing_changes(sub->domain), queues = forcing && engine->works_ahead;
  if (sub->plan.time_levels == 1 && !forcing) return ICOSA_OK;
  if (queues)
    TRY(forcing_evaluate_ahead(sub, first_step + 1, steps, error));
  else if (forcing)
    *steps = 1;
  if (sub->plan.time_levels > 1) TRY(faces_prepare(sub, first_step, (int)*steps, error));
  if (forcing && !queues) TRY(forcing_update(sub, first_step + 1, false, error));
  TRY(ranks_meet(error));
  return queues ? engine->ops->queue_fields(engine, &sub->ahead.layout, sub->ahead.time_levels,
                                            sub->ahead.values, error)
                : ICOSA_OK;
}

icosa_status subdomain_set_step(subdomain *sub, int64_t step, icosa_error *error) {
  return forcing_update(sub, step, false, error);
}

typedef struct {
  const subdomain *sub;
  int64_t count, wanted;
  double *position; /* of the one numbered `wanted` */
} invalid_nodes;

static void count_invalid(void *context, const int node[3], const double values[ICOSA_QUANTITIES]) {
  invalid_nodes *found = context;
  const double rho = values[ICOSA_DENSITY], temperature = values[ICOSA_TEMPERATURE];
  if (rho > 0 && temperature > 0 && isfinite(values[ICOSA_PRESSURE] + values[ICOSA_MACH])) return;
  for (int a = 0; a < 3 && found->count == found->wanted; a++)
    found->position[a] = position_of_node(found->sub, a, node[a]);
  found->count++;
}

icosa_status subdomain_find_invalid(subdomain *sub, int64_t *count, double position[3],
                                    icosa_error *error) {
  invalid_nodes found = {sub, 0, 0, position};
  TRY(visit_nodes(sub->engine, count_invalid, &found, error));
  *count = found.count;
  return visit_nodes(sub->engine, count_invalid, &(invalid_nodes){sub, 0, *count / 2, position},
                     error);
}
