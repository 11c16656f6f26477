/* The vector kernels that treat each node by itself. */
#pragma once

#include "backend/cpu/tables.h"
#include "kernels/physics/flow.h"
#include "kernels/physics/time_mean.h"

/* Below this, starting the threads costs more than they save. */
enum { NODES_WORTH_THREADS = 2048 };

INLINE void store_vectors(const model *m, node n, node fields, real *moments, int64_t stride,
                          int columns, const fluid_kind kind) {
  for (int x = 0; x < columns; x += LANES)
    store_moments(m, node_along(n, x), node_at(fields.first + x, n.stride), moments + x, stride,
                  kind);
}

static void row_moments(const cpu_solver *self, node n, real *moments, int64_t stride,
                        int columns) {
  if (!n.upcoming) __builtin_unreachable(); /* takes the test out of the inner loops */
  WITH_FLUID_KIND(self->store.head.plan, store_vectors, &self->tables->physics, n,
                  fields_of(self, n), moments, stride, columns);
}

static icosa_status read_moments(backend *head, const node_range *nodes, void *moments,
                                 icosa_error *error) {
  const cpu_solver *self = entered(head, error);
  const step_plan *plan = head->plan;
  const int64_t count = count_nodes(nodes);
#pragma omp parallel for collapse(2) num_threads(plan->threads) if (count > NODES_WORTH_THREADS)
  for (int z = nodes->from[2]; z < nodes->to[2]; z++)
    for (int y = nodes->from[1]; y < nodes->to[1]; y++)
      for (int x = nodes->from[0] / LANES * LANES; x < nodes->to[0]; x += LANES) {
        value fields[MAX_MOMENTS];
        real *stored = store_at(self, x, y, z);
        row_moments(self, (node){stored, self->store.array_stride, stored + LANES}, (real *)fields,
                    LANES, LANES);
        const int first = max_int(x, nodes->from[0]), end = min_int(x + LANES, nodes->to[0]);
        for (int field = 0; field < plan->moments; field++)
          copy_values((real *)moments + field * count + range_index(nodes, first, y, z),
                      (const real *)&fields[field] + (first - x), end - first);
      }
  return ICOSA_OK;
}

static icosa_status write_equilibrium(backend *head, const node_range *rows, const void *moments,
                                      icosa_error *error) {
  const cpu_solver *self = entered(head, error);
  const step_plan *plan = head->plan;
#pragma omp parallel for collapse(2) num_threads(plan->threads) schedule(static)
  for (int z = rows->from[2]; z < rows->to[2]; z++)
    for (int y = rows->from[1]; y < rows->to[1]; y++)
      for (int x = 0; x < rows->to[0]; x += LANES) {
        value fields[MAX_MOMENTS] = {{0}};
        for (int field = 0; field < plan->moments; field++)
          copy_values((real *)&fields[field],
                      (const real *)moments + field * count_nodes(rows) +
                          range_index(rows, x, y, z),
                      min_int(LANES, rows->to[0] - x));
        const node n = node_at(store_at(self, x, y, z), self->store.array_stride);
        put(n, 0, splat(0)); /* a fresh page that is read first is faulted in twice */
        WITH_FLUID_KIND(plan, load_equilibrium, &self->tables->physics, n, fields_of(self, n),
                        (const real *)fields, LANES);
      }
  return ICOSA_OK;
}

static icosa_status grow_all_mass(backend *head, double growth, icosa_error *error) {
  const cpu_solver *self = entered(head, error);
  const step_plan *plan = head->plan;
  const node_range all = plan_range(plan);
#pragma omp parallel for collapse(2) num_threads(plan->threads) schedule(static)
  for (int z = 0; z < all.to[2]; z++)
    for (int y = 0; y < all.to[1]; y++)
      for (int x = 0; x < all.to[0]; x += LANES)
        grow_mass(&self->tables->physics,
                  node_at(store_at(self, x, y, z), self->store.array_stride), (real)growth,
                  kind_of(plan->dimensions, plan->compressible));
  return ICOSA_OK;
}

static void update_vector_mean(const step_plan *plan, const model *m, node n, node fields,
                               mean_task task) {
  WITH_FLUID_KIND(plan, visit_mean, m, n, fields, task);
}

static icosa_status update_mean(backend *head, mean_task task, icosa_error *error) {
  const cpu_solver *self = entered(head, error);
  const node_range all = plan_range(head->plan);
#pragma omp parallel for collapse(2) num_threads(head->plan->threads) schedule(static)
  for (int z = 0; z < all.to[2]; z++)
    for (int y = 0; y < all.to[1]; y++)
      for (int x = 0; x < all.to[0]; x += LANES) {
        const node n = node_at(store_at(self, x, y, z), self->store.array_stride);
        update_vector_mean(head->plan, &self->tables->physics, n, fields_of(self, n), task);
      }
  return ICOSA_OK;
}
