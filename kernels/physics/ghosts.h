/* Boundaries. Each fills the ghost nodes beyond one boundary node, just before its axis streams. */
#pragma once

#include "open_boundaries.h"
#include "walls.h"

/* The velocity that a ghost's population `i` is copied from. */
INLINE int image_of(const model *m, int axis, face_kind rule, int i) {
  if (rule == FACE_SYMMETRY) return m->mirror[axis][i];
  return rule < FACE_ISOTHERMAL_WALL && (i ^ 1) < m->velocities ? i ^ 1 : i;
}

INLINE void copy_image(const model *m, const ghost_column *column, node from, node to,
                       const fluid_kind kind) {
  enum { AT_ONCE = BUILDS_IN_SCRATCH ? 8 : 4 }; /* loads come in groups, to be under way together */
  for (int first = 0; first < m->velocities; first += AT_ONCE) {
    value f[AT_ONCE], g[AT_ONCE];
    UNROLL
    for (int k = 0; k < AT_ONCE; k++) {
      const int image =
          image_of(m, column->axis, column->kind, first + k < m->velocities ? first + k : first);
      f[k] = get(from, image), g[k] = kind.compressible ? get(from, m->velocities + image) : f[k];
    }
    UNROLL
    for (int k = 0; k < AT_ONCE; k++) {
      if (first + k >= m->velocities) break;
      put(to, first + k, f[k]);
      if (kind.compressible) put(to, m->velocities + first + k, g[k]);
    }
  }
}

INLINE bool has_force(const model *m) {
  return m->force_field >= 0 || m->acceleration[0] != 0 || m->acceleration[1] != 0 ||
         m->acceleration[2] != 0;
}

/* The stress is kept, so that shear passes the boundary, unless the fluid is nearly inviscid. A
 * reservoir has no stress. The inflow of an isothermal fluid treats the rest like the stress. */
INLINE void damp_departure(const model *m, const ghost_column *column, node ghost,
                           const fluid_kind kind) {
  if (!is_among(column, DAMPING_FACES) || m->collision == ICOSA_CENTRAL) return;
  const bool inflow = column->kind == FACE_INFLOW;
  const real inviscid = 1 - m->viscosity * (real)(1 / DAMPING_VISCOSITY),
             lost_stress = column->kind == FACE_TOTAL_INFLOW ? (real)(1 - RETURNED_DEPARTURE)
                           : inviscid > 0 ? inviscid * (real)(inflow ? LOST_AT_INFLOW : LOST_STRESS)
                                          : 0,
             lost = inflow && !kind.compressible ? lost_stress : (real)(1 - RETURNED_DEPARTURE),
             restored = lost - lost_stress;
  if (lost == 0) return;
  const raw_moments r = sum_moments(m, ghost, TO_SECOND, kind);
  const flow_state s = state_of(m, &r, kind);
  const hermite_terms departure = departure_of(m, &r, &s, kind);
  const value carrier[3] = {restored * s.u[0], restored * s.u[1], restored * s.u[2]};
  const hermite_terms h =
      coefficients_of(&departure, splat(0), splat(restored), carrier, true, kind);
  const expansion e = expand(m, &s, splat(lost), kind);
  blend(m, ghost, splat(1 - lost), &e, &h, ADD_STRESS | ADD_FLUXES, kind);
}

/* Where a body's surface moves through the boundary, the fluid inside it must pass too. So there a
 * ghost is a plain copy. */
INLINE void let_body_pass(const model *m, const ghost_column *column, node ghost,
                          const fluid_kind kind) {
  const value speed = surface_at(m, column->fields, column->axis) + m->frame[column->axis],
              share = if_less(splat((real)1e-7), value_abs(speed), solid_at(m, column->fields),
                              splat(0));
  NEVER_UNROLL
  for (int array = 0; array < (1 + kind.compressible) * m->velocities; array++)
    put(ghost, array, get(ghost, array) + share * (get(column->edge, array) - get(ghost, array)));
}

/* Positive if the node holds a state that a rule can work with. */
INLINE value plausibility(const model *m, node n, const fluid_kind kind) {
  const flow_state s = node_state(m, n, kind);
  const value theta = 1 + s.temperature,
              spare = (real)MAX_PLAUSIBLE_ENERGY - theta - dot(s.u, s.u, kind);
  return if_less(splat(0), 1 + s.density,
                 if_less(splat(0), theta, if_less(splat(0), spare, splat(1), splat(0)), splat(0)),
                 splat(0));
}

/* Makes the ghost a plain image of `from` in the lanes where `plausible` is 0. */
INLINE void fall_back_to_image(const model *m, const ghost_column *column, value plausible,
                               node from, node to) {
  NEVER_UNROLL
  for (int array = 0; array < 2 * m->velocities; array++) {
    const int family = array < m->velocities ? 0 : m->velocities;
    const value image = get(from, family + image_of(m, column->axis, column->kind, array - family));
    put(to, array, if_less(splat(0), plausible, get(to, array), image));
  }
}

/* The limiter acts only after the last axis has streamed. Until then a node beside a shock may hold
 * a state that is not physical. At such a node the rule of a later axis falls back to a plain copy,
 * and stores nothing new. */
INLINE bool needs_guard(const model *m, const ghost_column *column, const fluid_kind kind) {
  return kind.compressible && has_limiter(m) && column->streamed &&
         (!is_among(column, REFLECTING_FACES) || has_force(m));
}

/* `image` is the node that the ghost was copied from. */
INLINE void finish_ghost(const model *m, const ghost_column *column, value plausible, node image,
                         node ghost, const fluid_kind kind) {
  if (m->surfaces_move) let_body_pass(m, column, ghost, kind);
  if (needs_guard(m, column, kind) && any_less(plausible, splat(1)))
    fall_back_to_image(m, column, plausible, image, ghost);
}

INLINE void copy_to_layer(const model *m, const ghost_column *column, node ghost, int layer,
                          const fluid_kind kind) {
  const node target = layer_of(column, layer + 1);
  for (int array = 0; array < (1 + kind.compressible) * m->velocities; array++)
    put(target, array, get(ghost, array));
}

/* No layer depends on another. */
INLINE void mirror_layers(const model *m, const ghost_column *column, int first, int end,
                          value plausible, const fluid_kind kind) {
  const bool closed = is_among(column, CLOSED_FACES),
             heated = kind.compressible && column->kind == FACE_HEATED_WALL;
  const bool moves = !is_among(column, REFLECTING_FACES),
             sloped = closed && (heated || has_force(m));
  side_slopes slopes = {0};
  if (sloped) slopes = slopes_at_side(m, column, kind);
  if (!closed) slopes.at_side = node_state(m, column->edge, kind);
  value subsonic = splat(1), lag = splat(0);
  if (column->kind == FACE_INFLOW) {
    lag = lag_of_mean_pressure(column, excess_pressure(&slopes.at_side));
    slopes.at_side = state_at_inflow(m, column, &slopes.at_side, &subsonic, kind);
  }
  const int first_part = moves ? 0 : 1, parts = sloped ? 2 : 1;
  for (int layer = first; layer < end; layer++) {
    const node ghost = draft_of(column, layer);
    copy_image(m, column, layer_of(column, -layer), ghost, kind);
    damp_departure(m, column, ghost, kind);
    NEVER_UNROLL
    for (int part = first_part; part < parts; part++) {
      state_swap swap;
      value kept = subsonic;
      if (part == 1) {
        swap = restore_slopes(&slopes, column->distance[layer]);
      } else if (closed) {
        swap = drive_wall(m, column, ghost, kind);
      } else {
        swap.from = node_state(m, ghost, kind);
        swap.to = column->kind == FACE_INFLOW
                      ? beyond_inflow(m, column, &slopes.at_side, &swap.from, lag, &kept)
                      : beyond_pressure(m, column, &slopes.at_side, &swap.from, kind);
      }
      swap_and_scale(m, ghost, swap, kept, kind);
    }
    if (heated) restore_heat_flux(m, column, &slopes, ghost, kind);
    finish_ghost(m, column, plausible, layer_of(column, -layer), ghost, kind);
    if (BUILDS_IN_SCRATCH) copy_to_layer(m, column, ghost, layer, kind);
  }
}

INLINE void continue_edge(const model *m, const ghost_column *column, int first, int end,
                          value plausible, const fluid_kind kind) {
  const node ghost = draft_of(column, first);
  copy_image(m, column, column->edge, ghost, kind);
  damp_departure(m, column, ghost, kind);
  state_swap swap;
  swap.from = node_state(m, column->edge, kind);
  swap.to = beyond_edge(m, column, &swap.from, kind);
  swap_equilibrium(m, ghost, swap, kind);
  finish_ghost(m, column, plausible, column->edge, ghost, kind);
  for (int layer = first + !BUILDS_IN_SCRATCH; layer < end; layer++)
    copy_to_layer(m, column, ghost, layer, kind);
}

/* Threads may share the layers. The first layer's thread fills them all if the rule keeps a mean,
 * or if they are all alike and lie apart in memory. */
INLINE void fill_ghosts(const model *m, const ghost_column *column, int first, int end,
                        const fluid_kind kind) {
  const bool mirrors = is_among(column, MIRRORING_FACES), guarded = needs_guard(m, column, kind);
  const bool averages = is_among(column, AVERAGING_FACES);
  if (averages || (!mirrors && column->axis != 0)) {
    if (first > 0) return;
    end = column->depth;
  }
  value held[HELD_FIELDS];
  UNROLL
  for (int field = 0; field < HELD_FIELDS; field++)
    held[field] = guarded && averages ? held_field(column, field) : splat(0);
  value plausible = splat(1);
  const int judged = guarded ? column->cell_depth + 1 : 0;
  NEVER_UNROLL
  for (int layer = 0; layer < judged; layer++)
    plausible *= plausibility(m, layer_of(column, -layer), kind);
  if (mirrors)
    mirror_layers(m, column, first, end, plausible, kind);
  else
    continue_edge(m, column, first, end, plausible, kind);
  UNROLL
  for (int field = 0; field < HELD_FIELDS; field++)
    if (guarded && averages)
      hold_field(column, field,
                 if_less(splat(0), plausible, held_field(column, field), held[field]));
}
