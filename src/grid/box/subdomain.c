#include "grid/box/subdomain.h"

#include "base/error.h"
#include "grid/box/evaluate.h"
#include "parallel/ranks.h"
#include "problem/forces.h"
#include "problem/states.h"

#include <stdlib.h>

static icosa_status box_create(const flow_domain *domain, const backend_kind *kind,
                               const icosa_options *options, subdomain **created,
                               icosa_error *error) {
  box_subdomain *sub = heap_new(sizeof *sub);
  *created = (subdomain *)sub;
  if (!sub) return OUT_OF_MEMORY(error);
  sub->head = (subdomain){&box_subdomain_ops, .plan = &sub->plan};
  sub->domain = domain;
  TRY(split_domain(domain, ranks_count(), &sub->split, error));
  TRY(plan_create(domain, &sub->split, icosa_rank(), options->threads, &sub->memory, &sub->plan,
                  error));
  TRY(kind->create(&sub->plan, options->path, &sub->engine, error));
  sub->head.engine = sub->engine;
  TRY(halo_create(sub, error));
  TRY(immerse_bodies(sub, error));
  TRY(faces_create(sub, error));
  if (sub->plan.bodies_change) {
    TRY(describe_motion(sub, error));
    TRY(queue_poses_from(sub, 0, &(int64_t){0}, error));
  }
  TRY(forcing_update(sub, 0, true, error));
  TRY(write_initial_flow(sub, error));
  if (sub->plan.subgrid) TRY(box_update_subgrid(&sub->head, error));
  if (domain->problem.scheme.consistent_start) TRY(add_initial_fluxes(sub, error));
  TRY(layers_start(sub, error));
  sub->head.sizes = (subdomain_sizes){sub->memory.bytes, sub->halo.bytes_sent};
  return ICOSA_OK;
}

static void box_destroy(subdomain *head) {
  box_subdomain *sub = box_of(head);
  if (sub->engine) sub->engine->ops->destroy(sub->engine);
  arena_free(&sub->memory);
  arena_free(&sub->ahead.memory);
  free(sub);
}

static icosa_status box_prepare(subdomain *head, int64_t first_step, int64_t *steps,
                                icosa_error *error) {
  box_subdomain *sub = box_of(head);
  backend *engine = sub->engine;
  const bool forcing = forcing_changes(sub->domain), queues = forcing && engine->works_ahead;
  TRY(layers_prepare(sub, first_step, steps, error));
  if (sub->plan.bodies_change) TRY(queue_poses_from(sub, first_step, steps, error));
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

static icosa_status box_set_step(subdomain *head, int64_t step, icosa_error *error) {
  box_subdomain *sub = box_of(head);
  if (sub->plan.bodies_change) TRY(queue_poses_from(sub, step, &(int64_t){0}, error));
  return forcing_update(sub, step, false, error);
}

typedef struct {
  const box_subdomain *sub;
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

static icosa_status box_find_invalid(subdomain *head, int64_t *count, double position[3],
                                     icosa_error *error) {
  box_subdomain *sub = box_of(head);
  invalid_nodes found = {sub, 0, 0, position};
  TRY(visit_nodes(sub->engine, count_invalid, &found, error));
  *count = found.count;
  return visit_nodes(sub->engine, count_invalid, &(invalid_nodes){sub, 0, *count / 2, position},
                     error);
}

const subdomain_ops box_subdomain_ops = {
    box_estimate,       box_create,       box_destroy,      box_prepare,        box_set_step,
    box_update_subgrid, box_find_invalid, box_array,        box_copy_layer,     box_layer_bytes,
    box_at_points,      box_on_lattice,   box_whole_fields, box_boundary_loads, box_wall_points,
    box_begin_sums,     box_add_sample};
