/* The collision of one row of nodes, and the penalty of bodies on it. */
#pragma once

#include "backend/cpu/tables.h"
#include "kernels/physics/collide.h"

INLINE node_place place_along(node_place place, int x) {
  if (place.entry[0]) place.entry[0] += x;
  place.fields.first += x;
  return place;
}

/* Working out the equilibrium one vector ahead hides the latency of the sums and divisions. */
INLINE void collide_along(const model *m, node n, node_place place, int columns,
                          const icosa_collision collision, const fluid_kind kind) {
  const bool central = collision == ICOSA_CENTRAL, regularized = collision == ICOSA_REGULARIZED;
  relaxation now = {0}, next = now;
  for (int x = central ? 0 : -LANES; x < columns; x += LANES, now = next) {
    const node_place here = place_along(place, x), ahead = place_along(place, x + LANES);
    if (central) collide(m, node_along(n, x), &here, collision, kind);
    if (!central && x + LANES < columns)
      next = plan_relaxation(m, node_along(n, x + LANES), &ahead, regularized, kind);
    if (!central && x >= 0) relax(m, node_along(n, x), &now, &here, regularized, kind);
  }
}

/* Each collision gets a function of its own, since in one large function the compiler keeps the
 * sums in memory. */
#define COLLIDER(name, collision, kind)                                                            \
  static void name(const model *m, node n, const node_place *place, int columns) {                 \
    if (!n.upcoming) __builtin_unreachable(); /* takes the test out of the inner loops */          \
    collide_along(m, n, *place, columns, collision, kind);                                         \
  }

/* The plain one, and then by icosa_collision. */
typedef void (*collider)(const model *m, node n, const node_place *place, int columns);
#define COLLIDERS(name, kind)                                                                      \
  COLLIDER(name##_bgk, ICOSA_BGK, kind)                                                            \
  COLLIDER(name##_regularized, ICOSA_REGULARIZED, kind)                                            \
  COLLIDER(name##_central, ICOSA_CENTRAL, kind)                                                    \
  COLLIDER(name##_plain, ICOSA_BGK, plain_kind(kind))                                              \
  static const collider name[] = {name##_plain, name##_bgk, name##_regularized, name##_central};

COLLIDERS(isothermal_2d, kind_of(2, false))
COLLIDERS(isothermal_3d, kind_of(3, false))
COLLIDERS(gas_2d, kind_of(2, true))
COLLIDERS(gas_3d, kind_of(3, true))
COLLIDERS(gas_with_mirrors, mirroring_kind(kind_of(3, true)))

static collider collider_for(const step_plan *plan, const model *m) {
  const fluid_kind kind = kind_of(plan->dimensions, plan->compressible);
  const collider *colliders = shares_among_mirrors(m, kind) ? gas_with_mirrors
                              : kind.compressible    ? (kind.dimensions == 3 ? gas_3d : gas_2d)
                              : kind.dimensions == 3 ? isothermal_3d
                                                     : isothermal_2d;
  return colliders[is_plain(m, kind) ? 0 : m->collision];
}

INLINE void penalty_vectors(const model *m, node n, node fields, int columns,
                            const fluid_kind kind) {
  for (int x = 0; x < columns; x += LANES) {
    const node here = node_at(fields.first + x, fields.stride);
    const lane_mask depths = (lane_mask)depth_at(m, here);
    real_bits any = 0;
    for (int lane = 0; lane < LANES; lane++)
      any |= depths[lane];
    __builtin_prefetch(here.first + (n.upcoming - n.first) + m->body_field * n.stride, 0, 2);
    if (any) penalise(m, node_at(n.first + x, n.stride), here, kind);
  }
}

static void collide_row(const cpu_solver *self, node n, const int first_node[3], int columns) {
  const step_plan *plan = self->store.head.plan;
  node_place place = {.fields = fields_of(self, n)};
  for (int a = 0; a < 3; a++) {
    const real *table = self->tables->axis_table[a];
    place.entry[a] = table ? table + first_node[a] : NULL;
    place.pitch[a] = table_pitch(plan, a);
  }
  const model *m = &self->tables->physics;
  collider_for(plan, m)(m, n, &place, columns);
  if (plan->body_field >= 0) WITH_FLUID_KIND(plan, penalty_vectors, m, n, place.fields, columns);
}
