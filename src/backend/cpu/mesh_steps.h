/* The CPU back end on a mesh. A step takes one cell at a time, with all its layers, through the
 * plane, along z and through the collision, while that cell is in cache. */
#pragma once

#include "backend/cpu/collide_row.h"
#include "backend/cpu/mesh_streaming.h"
#include "backend/cpu/nodewise.h"
#include "backend/mesh_host.h"
#include "base/error.h"
#include "kernels/physics/flow.h"
#include "kernels/physics/limiter.h"

typedef struct {
  mesh_store store;
  model physics;
  const mesh_layout *mesh;
  real *work; /* for each thread: a column along z, or the limiter's sums */
  int64_t work_size;
} mesh_solver;

static mesh_flow flow_in(const mesh_solver *self, void *populations) {
  return (mesh_flow){populations, self->store.buffers[MESH_BOUNDARY]};
}
static real *own_work(const mesh_solver *self) {
  return self->work + omp_get_thread_num() * self->work_size;
}

static void apply_rule(const mesh_solver *self, int64_t offset, int rule, int64_t step,
                       bool in_step) {
  WITH_FLUID_KIND(self->store.head.plan, apply_patch_rule, &self->physics, self->mesh,
                  self->store.buffers[MESH_BOUNDARY], offset, rule, step, in_step);
}

/* All threads of a team call it. */
static void meet_edges(const mesh_solver *self, mesh_flow flow, int64_t step, bool in_step) {
  const mesh_layout *mesh = self->mesh;
#pragma omp for schedule(static, 4)
  for (int64_t i = 0; i < (int64_t)mesh->edges * mesh->layers; i++) {
    const int edge = (int)(i / mesh->layers), layer = (int)(i % mesh->layers),
              rule = rule_at(flow.boundary, mesh, edge_patch(mesh, edge, layer));
    for (int at = 0; at < mesh->edge_pitch && rule_runs(rule, in_step); at += LANES) {
      for (int array = 0; array < mesh->populations; array++)
        gather_at_edge(mesh, flow, edge, layer, at, array);
      apply_rule(self, edge_patch(mesh, edge, layer) + at, rule, step, in_step);
    }
  }
}

static void meet_ends(const mesh_solver *self, mesh_flow flow, int cell, int64_t step,
                      bool in_step) {
  const mesh_layout *mesh = self->mesh;
  for (int end = 0; end < 2; end++)
    for (int at = 0; at < mesh->pitch && mesh->has_end[end]; at += LANES) {
      const int rule = rule_at(flow.boundary, mesh, end_patch(mesh, end, cell));
      for (int array = 0; array < mesh->populations && rule_runs(rule, in_step); array++)
        gather_at_end(mesh, flow, end, cell, at, array);
      if (rule_runs(rule, in_step))
        apply_rule(self, end_patch(mesh, end, cell) + at, rule, step, in_step);
      for (int array = 0; array < mesh->populations && in_step; array++)
        fill_end_ghosts(&self->physics, mesh, flow, end, cell, at, array);
    }
}

static void move_along_z(const mesh_solver *self, real *populations, int cell, int64_t step) {
  meet_ends(self, flow_in(self, populations), cell, step, true);
  stream_along_z(self->mesh, populations, cell, self->store.head.plan->mesh->z_reach,
                 own_work(self));
}

static void limit_column(const mesh_solver *self, real *column, int cell) {
  const mesh_layout *mesh = self->mesh;
  const int layers = min_int(mesh->layers, mesh->points), size = layers * mesh->pitch;
  const real *shares =
      TABLE(real, mesh, NODE_METRICS) + ((int64_t)cell * METRICS + SHARE_OF_CELL) * mesh->pitch;
  for (int layer = 0; layer < mesh->layers; layer += layers, column += size) {
    for (int at = 0; at < size; at += LANES)
      put_sums(&self->physics, node_at(column + at, mesh->array_stride),
               node_at(own_work(self) + at, size), false, kind_of(3, true));
    limit_cell(&self->physics,
               &(cell_arrays){own_work(self), mesh->points, mesh->pitch, size, true, shares},
               &(cell_arrays){column, mesh->points, mesh->pitch, mesh->array_stride, false, shares},
               kind_of(self->store.head.plan->dimensions, true));
  }
}

static node fields_at(const mesh_solver *self, int64_t offset) {
  return node_at((real *)self->store.buffers[MESH_FIELDS] + offset, self->mesh->array_stride);
}

static void collide_column(const mesh_solver *self, real *populations, int cell) {
  const step_plan *plan = self->store.head.plan;
  const mesh_layout *mesh = self->mesh;
  const int64_t offset = layer_offset(mesh, cell, 0);
  node_place place = {.fields = fields_at(self, offset), .pitch[0] = mesh->array_stride};
  if (plan->mesh->has_places)
    place.entry[0] = from_array(place.fields, first_place_array(plan)).first;
  if (plan->positivity) limit_column(self, populations + offset, cell);
  collider_for(plan, &self->physics)(
      &self->physics, (node){populations + offset, mesh->array_stride, populations + offset},
      &place, mesh->layers * mesh->pitch);
}

/* What one trip through the cells does to each of them, in this order. */
typedef struct {
  bool plane, z, collides, next_z;
} mesh_pass;

static void run_mesh_pass(mesh_solver *self, mesh_pass pass, int64_t step) {
  const step_plan *plan = self->store.head.plan;
  const mesh_layout *mesh = self->mesh;
  const mesh_flow from = flow_in(self, self->store.buffers[MESH_POPULATIONS]);
  real *to = pass.plane ? self->store.spare : from.populations;
#pragma omp parallel num_threads(plan->threads)
  {
    if (pass.plane && plan->mesh->edges_work) meet_edges(self, from, step, true);
#pragma omp for schedule(static) nowait
    for (int place = 0; place < mesh->cells; place++) {
      const int cell = TABLE(int, mesh, CELL_ORDER)[place];
      if (pass.plane) stream_in_plane(mesh, from, to, place);
      if (pass.z) move_along_z(self, to, cell, step);
      if (pass.collides) collide_column(self, to, cell);
      if (pass.next_z) move_along_z(self, to, cell, step + 1);
    }
  }
  if (pass.plane) swap_populations(&self->store);
}

static void damp_jumps(mesh_solver *self) {
  const mesh_layout damping = damping_layout(self->mesh);
#pragma omp parallel for num_threads(self->store.head.plan->threads) schedule(static)
  for (int place = 0; place < damping.cells; place++)
    stream_in_plane(&damping, flow_in(self, self->store.buffers[MESH_POPULATIONS]),
                    self->store.spare, place);
  swap_populations(&self->store);
}

static icosa_status run_after_exchange(mesh_solver *self, mesh_pass pass, int64_t step,
                                       icosa_error *error) {
  const mesh_plan *plan = self->store.head.plan->mesh;
  if (plan->exchange) TRY(plan->exchange(plan->context, error));
  run_mesh_pass(self, pass, step);
  return ICOSA_OK;
}

/* On one rank, a step that ends along z also takes the next step's start along z. */
static icosa_status advance_on_mesh(backend *head, int64_t first_step, int64_t steps,
                                    icosa_error *error) {
  mesh_solver *self = (mesh_solver *)head;
  const bool alone = !head->plan->mesh->exchange;
  update_acceleration(head->plan, &self->physics);
  for (int64_t step = first_step, end = first_step + steps; step < end; step++) {
    const bool z_last = z_comes_last(self->mesh, step);
    if (z_comes_first(self->mesh, step) && (!alone || step == first_step))
      TRY(run_after_exchange(self, (mesh_pass){.z = true}, step, error));
    if (head->plan->mesh->damps) damp_jumps(self);
    run_mesh_pass(
        self,
        (mesh_pass){true, z_last && alone, !z_last || alone, z_last && alone && step + 1 < end},
        step);
    if (z_last && !alone)
      TRY(run_after_exchange(self, (mesh_pass){.z = true, .collides = true}, step, error));
  }
  return ICOSA_OK;
}

static icosa_status meet_boundaries(backend *head, int64_t step, icosa_error *error) {
  (void)error;
  const mesh_solver *self = (mesh_solver *)head;
  const mesh_flow flow = flow_in(self, self->store.buffers[MESH_POPULATIONS]);
#pragma omp parallel num_threads(head->plan->threads)
  {
    meet_edges(self, flow, step, false);
#pragma omp for schedule(static)
    for (int cell = 0; cell < self->mesh->cells; cell++)
      meet_ends(self, flow, cell, step, false);
  }
  return ICOSA_OK;
}

INLINE void column_moments(const mesh_solver *self, const model *m, int cell, real *moments,
                           int64_t stride, const fluid_kind kind) {
  const mesh_layout *mesh = self->mesh;
  for (int64_t at = layer_offset(mesh, 0, 0); at < layer_offset(mesh, 0, mesh->layers);
       at += LANES) {
    const int64_t offset = cell * mesh->cell_stride + at;
    store_moments(
        m, node_at((real *)self->store.buffers[MESH_POPULATIONS] + offset, mesh->array_stride),
        fields_at(self, offset), moments + at, stride, kind);
  }
}

/* Several threads may each read one cell at once. The first to find the force changed renews it. */
static icosa_status read_mesh_cells(backend *head, int first, int count, void *moments,
                                    icosa_error *error) {
  (void)error;
  mesh_solver *self = (mesh_solver *)head;
  const int64_t stride = self->mesh->cell_stride;
#pragma omp critical(icosa_mesh_acceleration)
  update_acceleration(head->plan, &self->physics);
#pragma omp parallel for num_threads(head->plan->threads) if (count > 1)
  for (int i = 0; i < count; i++)
    WITH_FLUID_KIND(head->plan, column_moments, self, &self->physics, first + i,
                    (real *)moments + i * stride, count * stride);
  return ICOSA_OK;
}

static icosa_status update_mean_on_mesh(backend *head, mean_task task, icosa_error *error) {
  (void)error;
  const mesh_solver *self = (mesh_solver *)head;
  const mesh_layout *mesh = self->mesh;
  real *populations = self->store.buffers[MESH_POPULATIONS];
#pragma omp parallel for num_threads(head->plan->threads)
  for (int cell = 0; cell < mesh->cells; cell++)
    for (int64_t at = layer_offset(mesh, cell, 0); at < layer_offset(mesh, cell, mesh->layers);
         at += LANES)
      update_vector_mean(head->plan, &self->physics, node_at(populations + at, mesh->array_stride),
                         fields_at(self, at), task);
  return ICOSA_OK;
}

#ifdef KERNELS_SINGLE
static const mesh_ops MESH_OPS = {MESH_HOST_OPS(single, advance_on_mesh, update_mean_on_mesh),
                                  read_mesh_cells, meet_boundaries};
#else
static const mesh_ops MESH_OPS = {MESH_HOST_OPS(double, advance_on_mesh, update_mean_on_mesh),
                                  read_mesh_cells, meet_boundaries};
#endif

static icosa_status create_on_mesh(const step_plan *plan, backend **created, icosa_error *error) {
  mesh_solver *self = heap_new(sizeof *self);
  if (!self) return OUT_OF_MEMORY(error);
  *created = &self->store.head;
  TRY(mesh_store_create(&self->store, &MESH_OPS, plan, error));
  set_up_model(plan, &self->physics);
  self->mesh = &plan->mesh->layout;
  self->work_size = round_up(
      max_int(self->mesh->layers + 2 * plan->mesh->z_reach, CONSERVED * self->mesh->points) *
          self->mesh->pitch,
      2 * PER_LINE);
  self->work = ARENA_NEW(&self->store.memory, real, plan->threads * self->work_size);
  return self->work ? ICOSA_OK : OUT_OF_MEMORY(error);
}
