/* The positivity limiter. A pass surveys each row while it is in cache, so that only the few cells
 * that need limiting are read again. */
#ifndef BACKEND_CPU_LIMIT_H
#define BACKEND_CPU_LIMIT_H

#include "backend/cpu/tables.h"
#include "kernels/physics/limiter.h"

/* The quantities of a node lie a row_length apart. */
static inline real *conserved_at(const cpu_solver *self, const int at[3]) {
  const int64_t row = (int64_t)at[2] * self->store.head.plan->axis[1].grid.nodes + at[1];
  return self->tables->conserved + row * CONSERVED * self->tables->row_length + at[0];
}

INLINE void survey_vectors(const cpu_solver *self, node n, real *out, int columns,
                           const fluid_kind kind) {
  for (int x = 0; x < columns && kind.compressible; x += LANES) {
    value conserved[CONSERVED];
    sum_conserved(&self->tables->physics, node_at(n.first + x, n.stride), conserved, kind);
    UNROLL
    for (int64_t i = 0; i < CONSERVED; i++)
      store(out + i * self->tables->row_length + x, conserved[i]);
  }
}

static void survey_row(const cpu_solver *self, node n, const int at[3], int columns) {
  WITH_FLUID_KIND(self->store.head.plan, survey_vectors, self, n, conserved_at(self, at), columns);
}

INLINE real largest_lane(value x) {
  real largest = x[0];
  for (int lane = 1; lane < LANES; lane++)
    largest = x[lane] > largest ? x[lane] : largest;
  return largest;
}

/* Nearly all cells are, and the extremes of the vectors that hold them show that without a mean. */
static bool are_clearly_positive(const cpu_solver *self, const box *cells) {
  const int64_t pitch = self->tables->row_length;
  value least_mass = splat(INFINITY), least_internal = least_mass, most_mass = splat(0),
        most_energy = most_mass;
  for (int z = cells->from[2]; z < cells->to[2]; z++)
    for (int y = cells->from[1]; y < cells->to[1]; y++)
      for (int x = cells->from[0] / LANES * LANES; x < cells->to[0]; x += LANES) {
        const real *c = conserved_at(self, (int[]){x, y, z}),
                   *momentum = c + CONSERVED_MOMENTUM * pitch;
        const value mass = load(c + CONSERVED_MASS * pitch),
                    energy = load(c + CONSERVED_ENERGY * pitch),
                    p[3] = {load(momentum), load(momentum + pitch), load(momentum + 2 * pitch)};
        least_mass = value_min(least_mass, mass), most_mass = value_max(most_mass, mass);
        least_internal = value_min(least_internal, energy - dot(p, p, kind_of(3, true)) / mass);
        most_energy = value_max(most_energy, energy);
      }
  const value room =
      value_min(least_mass * (1 / (real)LEAST_DENSITY_SHARE) - largest_lane(most_mass),
                least_internal * (1 / (real)LEAST_ENERGY_SHARE) - largest_lane(most_energy));
  return largest_lane(-room) <= 0;
}

typedef struct {
  real *stored, share, conserved[CONSERVED];
} cell_node;

static real scale_of_cell(const cell_node *nodes, const cell_node *end) {
  real mean[CONSERVED] = {0}, least = INFINITY;
  for (const cell_node *n = nodes; n < end; n++) {
    for (int i = 0; i < CONSERVED; i++)
      mean[i] += n->share * n->conserved[i];
    least = n->conserved[CONSERVED_MASS] < least ? n->conserved[CONSERVED_MASS] : least;
  }
  const real scale = scale_to_keep((real)LEAST_DENSITY_SHARE, mean[CONSERVED_MASS], least);
  least = INFINITY;
  for (const cell_node *n = nodes; n < end; n++) {
    const real internal = internal_energy(mean, n->conserved, scale);
    least = internal < least ? internal : least;
  }
  return scale * scale_to_keep((real)LEAST_ENERGY_SHARE, internal_energy(mean, mean, 0), least);
}

static void limit_cell(const cpu_solver *self, box cell) {
  const step_plan *plan = self->store.head.plan;
  cell_node nodes[MAX_POINTS * MAX_POINTS * MAX_POINTS], *end = nodes;
  FOR_EACH_NODE (at, cell) {
    end->stored = store_at(self, at[0], at[1], at[2]), end->share = 1;
    for (int a = 0; a < 3; a++)
      end->share *= (real)plan->axis[a].grid.cell.weight[at[a] - cell.from[a]];
    for (int64_t i = 0; i < CONSERVED; i++)
      end->conserved[i] = conserved_at(self, at)[i * self->tables->row_length];
    end++;
  }
  const real scale = scale_of_cell(nodes, end);
  for (int slot = 0; slot < plan->populations && scale < 1; slot++) {
    const int64_t offset = slot * self->store.slot_stride;
    real mean = 0;
    for (const cell_node *n = nodes; n < end; n++)
      mean += n->share * n->stored[offset];
    for (const cell_node *n = nodes; n < end; n++)
      n->stored[offset] = mean + scale * (n->stored[offset] - mean);
  }
}

static void limit(cpu_solver *self) {
  const step_plan *plan = self->store.head.plan;
  enum { NODES_AT_A_GLANCE = 16 }; /* along x; the widest vector */
  const box all = plan_box(plan);
  const int n = plan->axis[0].grid.cell.points, layers = plan->axis[2].grid.cell.points,
            together = round_up(NODES_AT_A_GLANCE, n);
#pragma omp parallel for collapse(2) num_threads(plan->threads) schedule(guided)
  for (int z = 0; z < all.to[2]; z += layers)
    for (int y = 0; y < all.to[1]; y += n)
      for (int first = 0; first < all.to[0]; first += together) {
        const box cells = {{first, y, z},
                           {min_int(first + together, all.to[0]), y + n, z + layers}};
        if (are_clearly_positive(self, &cells)) continue;
        for (int x = first; x < cells.to[0]; x += n)
          limit_cell(self, (box){{x, y, z}, {x + n, y + n, z + layers}});
      }
}

#endif
