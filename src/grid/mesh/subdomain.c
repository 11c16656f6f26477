#include "grid/mesh/subdomain.h"

#include "base/error.h"
#include "base/trace.h"
#include "parallel/ranks.h"
#include "problem/forces.h"

#include <stdlib.h>

/* The layers at one end of every cell of every population: the ghosts, or as many inner ones. */
static value_runs halo_runs(const mesh_layout *mesh, int end, bool ghosts) {
  const int layer = end ? mesh->layers - !ghosts * mesh->ghosts : -ghosts * mesh->ghosts;
  return (value_runs){
      MESH_POPULATIONS, layer_offset(mesh, 0, layer), (int64_t)mesh->ghosts * mesh->pitch,
      mesh->populations * (mesh->array_stride / mesh->cell_stride), mesh->cell_stride};
}

static size_t halo_bytes(const mesh_subdomain *sub) {
  const value_runs runs = halo_runs(&sub->mesh.layout, 0, true);
  return (size_t)(runs.width * runs.count) * plan_value_size(&sub->plan);
}

static icosa_status exchange(void *context, icosa_error *error) {
  const mesh_subdomain *sub = context;
  const size_t bytes = halo_bytes(sub);
  message sent[2], received[2];
  for (int end = 0; end < 2; end++) {
    sent[end] = (message){sub->neighbours[end], sub->halo + end * bytes, bytes};
    received[end] = (message){sub->neighbours[!end], sub->halo + (2 + end) * bytes, bytes};
    if (sent[end].rank != NO_RANK)
      TRY(copy_runs(sub, halo_runs(&sub->mesh.layout, end, false), sent[end].data, TO_HOST, error));
  }
  TRY(ranks_meet(error));
  trace_begin("waiting for the halo");
  ranks_start_swaps(sent, received);
  ranks_finish_swaps();
  trace_end();
  for (int end = 0; end < 2; end++)
    if (received[end].rank != NO_RANK)
      TRY(copy_runs(sub, halo_runs(&sub->mesh.layout, !end, true), received[end].data, FROM_HOST,
                    error));
  return ICOSA_OK;
}

static icosa_status join_ranks(mesh_subdomain *sub, icosa_error *error) {
  const int ranks = ranks_count();
  if (ranks == 1) return ICOSA_OK;
  for (int end = 0; end < 2; end++) {
    sub->neighbours[end] =
        sub->mesh.layout.has_end[end] ? NO_RANK : (icosa_rank() + ranks + 2 * end - 1) % ranks;
    sub->head.sizes.halo_bytes += sub->neighbours[end] == NO_RANK ? 0 : halo_bytes(sub);
  }
  sub->mesh.exchange = exchange, sub->mesh.context = sub;
  sub->halo = arena_alloc(&sub->memory, 4, halo_bytes(sub));
  return sub->halo ? ICOSA_OK : OUT_OF_MEMORY(error);
}

static icosa_status update_subgrid(subdomain *sub, icosa_error *error) {
  return sub->engine->ops->update_subgrid(sub->engine, error);
}

static icosa_status create(const flow_domain *domain, const backend_kind *kind,
                           const icosa_options *options, subdomain **created, icosa_error *error) {
  mesh_subdomain *sub = heap_new(sizeof *sub);
  *created = (subdomain *)sub;
  if (!sub) return OUT_OF_MEMORY(error);
  sub->head = (subdomain){&mesh_subdomain_ops, .plan = &sub->plan};
  sub->domain = domain, sub->grid = mesh_grid_of(domain->grid),
  sub->plan.threads = options->threads;
  TRY(plan_mesh(sub, kind->mesh_lanes(options->precision, options->path), error));
  TRY(join_ranks(sub, error));
  TRY(find_patches(sub, error));
  TRY(plan_blocks(sub, error));
  TRY(plan_damping(sub, error));
  TRY(kind->create_on_mesh(&sub->plan, options->path, &sub->head.engine, error));
  if (sub->head.engine->works_ahead) free_blocks(sub);
  TRY(update_fields(sub, 0, true, error));
  TRY(find_struck_walls(domain, &sub->memory, &sub->struck, &sub->softening_depth, error));
  TRY(write_start(sub, error));
  if (sub->plan.subgrid) TRY(update_subgrid(&sub->head, error));
  sub->head.sizes.host_bytes = sub->memory.bytes + sub->blocks.bytes + sub->weights.bytes;
  return send_patches(sub, error);
}

static void destroy(subdomain *head) {
  if (head->engine) head->engine->ops->destroy(head->engine);
  free_blocks(mesh_of(head));
  arena_free(&mesh_of(head)->memory);
  free(head);
}

static icosa_status prepare(subdomain *head, int64_t first_step, int64_t *steps,
                            icosa_error *error) {
  mesh_subdomain *sub = mesh_of(head);
  const bool forcing = forcing_changes(sub->domain);
  if (sub->plan.time_levels == 1 && !forcing) return ICOSA_OK;
  if (forcing) *steps = 1;
  TRY(prepare_patches(sub, first_step, (int)*steps, error));
  if (forcing) TRY(update_fields(sub, first_step + 1, false, error));
  return ranks_meet(error);
}

static icosa_status set_step(subdomain *head, int64_t step, icosa_error *error) {
  return update_fields(mesh_of(head), step, false, error);
}

const subdomain_ops mesh_subdomain_ops = {mesh_estimate,     create,
                                          destroy,           prepare,
                                          set_step,          update_subgrid,
                                          mesh_find_invalid, mesh_array,
                                          mesh_copy_layer,   mesh_layer_bytes,
                                          mesh_at_points,    mesh_on_lattice,
                                          mesh_whole_fields, mesh_boundary_loads,
                                          mesh_wall_points,  mesh_begin_sums,
                                          mesh_add_sample};
