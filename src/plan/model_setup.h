/* Fills the kernels' constants from a plan, in the precision of the file that includes this. */
#pragma once

#include "kernels/physics/model.h"
#include "plan/plan.h"

#include <string.h>

static inline void set_up_pair(const step_plan *plan, int velocity, velocity_pair *pair) {
  const double *xi = plan->set.velocity[velocity];
  pair->weight = (real)plan->set.weight[velocity];
  pair->norm2 = (real)(xi[0] * xi[0] + xi[1] * xi[1] + xi[2] * xi[2]);
  int second = 0, third = 0;
  for (int a = 0; a < plan->dimensions; a++) {
    pair->xi[a] = (real)xi[a];
    for (int b = a; b < plan->dimensions; b++) {
      pair->hermite2[second++] = (real)(xi[a] * xi[b] - (a == b));
      for (int c = b; c < plan->dimensions; c++)
        pair->hermite3[third++] =
            (real)(xi[a] * xi[b] * xi[c] - xi[a] * (b == c) - xi[b] * (a == c) - xi[c] * (a == b));
    }
  }
}

/* The index of a velocity's image in a group of this shape, or -1. It must be an image to within
 * rounding, since it will share the velocity's constants. */
static inline int image_in_shape(const icosa_set *set, int velocity, int shape) {
  if (shape == LONE_PAIR) return velocity;
  const double *xi = set->velocity[velocity], rounding = 4e-15;
  for (int image = velocity + 2; image < set->count; image++) {
    bool same = fabs(set->weight[image] / set->weight[velocity] - 1) <= rounding;
    for (int a = 0; a < 3; a++)
      same &= fabs(set->velocity[image][a] - (FLIPPED_IN(shape) >> a & 1 ? -xi[a] : xi[a])) <=
                  rounding &&
              !(ABSENT_IN(shape) >> a & 1 && fabs(xi[a]) > rounding);
    if (same) return image;
  }
  return -1;
}

/* Each pair joins a group of the first shape that fits it. */
static inline void set_up_groups(const icosa_set *set, velocity_groups *groups) {
  bool taken[ICOSA_MAX_VELOCITIES / 2] = {false};
  for (int shape = 0, count = 0; shape < AT_REST; groups->end[shape++] = count)
    for (int pair = 0; pair < set->count / 2; pair++) {
      const int image = taken[pair] ? -1 : image_in_shape(set, 2 * pair, shape);
      if (image < 0 || taken[image / 2]) continue;
      taken[pair] = taken[image / 2] = true;
      const velocity_group group = {pair, image / 2 * 2, (real)(image % 2 ? -1 : 1)};
      groups->of[count++] = group;
    }
}

/* Returns whether it changed. */
static inline bool update_acceleration(const step_plan *plan, model *m) {
  bool changed = false;
  for (int a = 0; a < 3; a++) {
    changed |= m->acceleration[a] != (real)plan->acceleration[a];
    m->acceleration[a] = (real)plan->acceleration[a];
  }
  return changed;
}

static inline void set_up_cell(const step_plan *plan, cell_rule *rule) {
  const basis *cell = &plan->cell;
  const int n = rule->points = cell->points;
  rule->nodes = plan->dimensions == 3 ? n * n * n : n * n;
  rule->inverse = ((1 << 16) + n - 1) / n;
  for (int k = 0; k < n; k++)
    rule->weight[k] = (real)cell->weight[k];
}

static inline void set_up_model(const step_plan *plan, model *m) {
  memset(m, 0, sizeof *m);
  m->velocities = plan->set.count;
  m->node_spacing = (real)plan->node_spacing;
  m->dilatation_per_trace = (real)plan->dilatation_per_trace;
  m->sensor_array = plan->populations;
  m->collision = plan->collision;
  m->force_field = plan->force_field, m->sponge_field = plan->sponge_field;
  m->body_field = plan->body_field, m->surface_field = plan->surface_field;
  m->eddy_field = plan->eddy_field, m->mean_field = plan->mean_field;
  m->trace_excess = (real)plan->trace_excess;
  m->moments = plan->moments, m->insulates = plan->insulates;
  m->kick_field = plan->kick_field, m->heats = plan->heats, m->slips = plan->slips,
  m->surfaces_move = plan->surfaces_move;
  for (int field = 0; field < SURFACE_FIELDS; field++)
    m->surface[field] = (real)plan->surface[field];
  m->viscosity_floor = (real)plan->viscosity_floor;
  m->shock_capturing = plan->shock_capturing;
  m->forced = plan->forced;
  m->viscosity_law = plan->viscosity_law;
  m->law_parameter = (real)plan->law_parameter;
  m->viscosity = (real)plan->viscosity;
  m->reference_rate = (real)(1 / (plan->viscosity + 0.5));
  m->inverse_prandtl = (real)(1 / plan->prandtl);
  m->two_cv = (real)plan->two_cv;
  m->gamma = (real)plan->gamma;
  m->third_order = plan->equilibrium_order >= 3 ? 1 : 0;
  m->fourth_order = plan->equilibrium_order >= 4 ? 1 : 0;
  update_acceleration(plan, m);
  for (int k = 0; 2 * k < m->velocities; k++)
    set_up_pair(plan, 2 * k, &m->pairs[k]);
  set_up_groups(&plan->set, &m->groups);
  for (int a = 0; a < 3; a++)
    m->frame[a] = (real)plan->frame[a];
  memcpy(m->mirror, plan->mirror, sizeof m->mirror);
  if (plan->positivity) set_up_cell(plan, &m->cell);
}

/* A copy in the run's precision; NULL if there is no memory. */
static inline real *to_reals(const double *numbers, size_t count, arena *memory) {
  real *copy = ARENA_NEW(memory, real, count);
  for (size_t i = 0; copy && i < count; i++)
    copy[i] = (real)numbers[i];
  return copy;
}
