/* The absorbing layers of docs/method.md. */
#include "backend/reference/physics.h"

enum { ENERGY = MOMENT_TEMPERATURE };

/* A field of the node that lies `further` along the axis. */
static double *stored(const layer_place *at, int field, int further) {
  const layer_shape *s = at->shape;
  return at->values + s->fields + field * s->field_size + layer_offset_of(s, at->node) +
         further * s->stride[at->axis];
}

static double entry(const layer_place *at, int row) {
  const layer_shape *s = at->shape;
  return at
      ->values[s->table + row * s->table_pitch + layer_column_of(s, at->axis, at->node[at->axis])];
}

static void conserved_of(const step_plan *plan, const macroscopic *s, double m[STATE_MOMENTS]) {
  m[MOMENT_DENSITY] = s->rho;
  for (int a = 0; a < 3; a++)
    m[MOMENT_VELOCITY + a] = s->rho * s->u[a];
  m[ENERGY] = plan->compressible ? s->rho * (plan->two_cv * s->theta + dot(s->u, s->u)) : 0;
}

static void flux_of(const step_plan *plan, int a, const macroscopic *s, double F[STATE_MOMENTS]) {
  conserved_of(plan, s, F);
  for (int i = 0; i < STATE_MOMENTS; i++)
    F[i] *= s->u[a] + plan->frame[a];
  F[MOMENT_VELOCITY + a] += pressure_of(s) - 1;
  if (plan->compressible) F[ENERGY] += 2 * pressure_of(s) * s->u[a];
}

void note_mean_flux(const step_plan *plan, const layer_place *at, const populations *p) {
  const macroscopic s = macroscopic_of(plan, p);
  double F[STATE_MOMENTS];
  flux_of(plan, at->axis, &s, F);
  for (int i = 0; i < STATE_MOMENTS; i++) {
    if (*stored(at, LAYER_HAS_FLUX, 0) == 0) *stored(at, LAYER_FLUX + i, 0) = F[i];
    *stored(at, LAYER_MEAN_FLUX + i, 0) = (F[i] + *stored(at, LAYER_FLUX + i, 0)) / 2;
  }
  *stored(at, LAYER_HAS_FLUX, 0) = 1;
}

static void add_viscosity(const step_plan *plan, const macroscopic *s, int axis, double per_speed,
                          populations *p) {
  double along[3];
  for (int a = 0; a < 3; a++)
    along[a] = a == axis ? 0 : s->u[a] + plan->frame[a];
  const double added = plan->viscosity < 0.5 ? per_speed * sqrt(dot(along, along)) : 0,
               kept = fmax(0, (0.5 - added) / (0.5 + added));
  populations eq;
  equilibrium_of(plan, s, &eq);
  for (int i = 0; i < plan->set.count; i++) {
    p->f[i] = eq.f[i] + kept * (p->f[i] - eq.f[i]);
    p->g[i] = eq.g[i] + kept * (p->g[i] - eq.g[i]);
  }
}

void absorb_node(const step_plan *plan, const layer_place *at, double acceleration,
                 populations *p) {
  const int a = at->axis, from = at->shape->nodes.from[a];
  const double *constants = at->values + at->shape->constants,
               sigma = constants[LAYER_STRENGTH] * entry(at, LAYER_PROFILE),
               alpha = constants[LAYER_SHIFT] + LAYER_SHIFT_SHARE * sigma;
  const macroscopic before = macroscopic_of(plan, p);
  double m[STATE_MOMENTS], F[STATE_MOMENTS];
  conserved_of(plan, &before, m);
  for (int i = 0; i < STATE_MOMENTS; i++) {
    double *psi = stored(at, LAYER_MEMORY + i, 0), change = 0;
    for (int k = from; k < at->shape->nodes.to[a]; k++)
      change +=
          entry(at, LAYER_WEIGHTS + k - from) * *stored(at, LAYER_MEAN_FLUX + i, k - at->node[a]);
    *psi = (*psi + sigma * change) / (1 + sigma + alpha);
    m[i] -= *psi;
  }
  macroscopic after = {fmax(m[MOMENT_DENSITY], before.rho / 2), .theta = 1};
  for (int b = 0; b < 3; b++)
    after.u[b] = m[MOMENT_VELOCITY + b] / after.rho;
  if (plan->compressible)
    after.theta =
        fmax((m[ENERGY] / after.rho - dot(after.u, after.u)) / plan->two_cv, before.theta / 2);
  after.u[a] -= entry(at, LAYER_OUTSIDE) * acceleration;
  flux_of(plan, a, &after, F);
  for (int i = 0; i < STATE_MOMENTS; i++) {
    double *last = stored(at, LAYER_FLUX + i, 0);
    *stored(at, LAYER_MEMORY + i, 0) += sigma * constants[LAYER_DELAY] * (F[i] - *last);
    *last = F[i];
  }
  add_viscosity(plan, &before, a, constants[LAYER_VISCOSITY] * sigma, p);
  swap_equilibrium(plan, &before, &after, p);
}
