#include "backend/reference/physics.h"

#include <math.h>

static double dot(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

macroscopic macroscopic_of(const step_plan *plan, const populations *p) {
  const icosa_set *set = &plan->set;
  macroscopic s = {.theta = 1};
  for (int i = 0; i < set->count; i++)
    s.rho += p->f[i];
  for (int i = 0; i < set->count; i++)
    for (int a = 0; a < 3; a++)
      s.u[a] += set->velocity[i][a] * p->f[i] / s.rho;
  if (!plan->compressible) return s;
  double energy = 0;
  for (int i = 0; i < set->count; i++) {
    const double *xi = set->velocity[i];
    energy += (dot(xi, xi) - 2 * dot(xi, s.u) + dot(s.u, s.u)) * p->f[i] + p->g[i];
  }
  s.theta = energy / (s.rho * plan->two_cv);
  return s;
}

void equilibrium_of(const step_plan *plan, const macroscopic *state, populations *eq) {
  const double D = plan->dimensions, t = state->theta - 1, U = dot(state->u, state->u);
  for (int i = 0; i < plan->set.count; i++) {
    const double *xi = plan->set.velocity[i], s = dot(xi, state->u), X = dot(xi, xi);
    const double rows[] = {1 + s, (s * s - U + t * (X - D)) / 2,
                           s * (s * s - 3 * U + 3 * t * (X - D - 2)) / 6,
                           (s * s * s * s - 6 * s * s * U + 3 * U * U +
                            6 * t * (s * s * (X - D - 4) + U * (D + 2 - X)) +
                            3 * t * t * (X * X - 2 * (D + 2) * X + D * (D + 2))) /
                               24};
    eq->f[i] = 0;
    for (int row = 0; row < plan->equilibrium_order && row < 4; row++)
      eq->f[i] += plan->set.weight[i] * state->rho * rows[row];
    eq->g[i] = (plan->two_cv - D) * state->theta * eq->f[i];
  }
}

double viscosity_ratio(const step_plan *plan, const macroscopic *state) {
  const double theta = state->theta, S = plan->law_parameter;
  if (!plan->compressible) return state->rho;
  if (plan->viscosity_law == ICOSA_SUTHERLAND) return pow(theta, 1.5) * (1 + S) / (theta + S);
  return plan->viscosity_law == ICOSA_POWER_LAW ? pow(theta, plan->law_parameter) : 1;
}

/* The central moments of f - feq and g - geq. */
typedef struct {
  double P[3][3], Q[3][3][3], n, q[3];
} departure;

static departure departure_of(const step_plan *plan, const populations *p, const populations *eq,
                              const double u[3]) {
  const int D = plan->dimensions == 3 ? 3 : 2;
  departure d = {0};
  for (int i = 0; i < plan->set.count; i++) {
    const double *xi = plan->set.velocity[i], v[3] = {xi[0] - u[0], xi[1] - u[1], xi[2] - u[2]};
    d.n += p->g[i] - eq->g[i];
    for (int a = 0; a < 3; a++) {
      d.q[a] += v[a] * (p->g[i] - eq->g[i]);
      for (int b = 0; b < D; b++) {
        d.P[a][b] += v[a] * v[b] * (p->f[i] - eq->f[i]);
        for (int c = 0; c < D && plan->compressible; c++)
          d.Q[a][b][c] += v[a] * v[b] * v[c] * (p->f[i] - eq->f[i]);
      }
    }
  }
  return d;
}

/* Adds the Hermite terms with the moments stress (P, n) and heat (Q, q) + carrier (P, n). */
static void add_terms(const step_plan *plan, const departure *d, double stress, double heat,
                      const double carrier[3], populations *p) {
  const int D = plan->dimensions;
  for (int i = 0; i < plan->set.count; i++) {
    const double *xi = plan->set.velocity[i], w = plan->set.weight[i];
    p->g[i] += w * (stress * d->n + heat * dot(d->q, xi) + d->n * dot(carrier, xi));
    for (int a = 0; a < D; a++)
      for (int b = 0; b < D; b++) {
        p->f[i] += w / 2 * stress * d->P[a][b] * (xi[a] * xi[b] - (a == b));
        for (int c = 0; c < D && plan->compressible; c++) {
          const double Q = heat * d->Q[a][b][c] + carrier[a] * d->P[b][c] +
                           carrier[b] * d->P[a][c] + carrier[c] * d->P[a][b];
          p->f[i] += w / 6 * Q * (xi[a] * xi[b] * xi[c] - 3 * xi[c] * (a == b));
        }
      }
  }
}

static void swap_equilibrium(const step_plan *plan, const populations *old,
                             const macroscopic *state, populations *p) {
  populations eq;
  equilibrium_of(plan, state, &eq);
  for (int i = 0; i < plan->set.count; i++) {
    p->f[i] += eq.f[i] - old->f[i];
    p->g[i] += eq.g[i] - old->g[i];
  }
}

static macroscopic forced_state(const step_plan *plan, const double sponge[SPONGE_FIELDS],
                                macroscopic s) {
  const double rate = sponge[SPONGE_RATE];
  s.rho = (s.rho + rate + sponge[MOMENT_DENSITY]) / (1 + rate);
  s.theta = (s.theta + rate + sponge[MOMENT_TEMPERATURE]) / (1 + rate);
  for (int a = 0; a < 3; a++)
    s.u[a] = (s.u[a] + plan->acceleration[a] + sponge[MOMENT_VELOCITY + a]) / (1 + rate);
  return s;
}

/* The least tau - 1/2 that shock capturing asks for. */
static double shock_sensor(const step_plan *plan, const populations *p, const populations *eq,
                           const macroscopic *s, const departure *d, double tau) {
  double K = 0, trace = 0, stress2 = 0;
  for (int i = 0; i < plan->set.count; i++)
    K += fabs(p->f[i] - eq->f[i]) / s->rho;
  for (int a = 0; a < plan->dimensions; a++) {
    trace += d->P[a][a];
    for (int b = a; b < plan->dimensions; b++)
      stress2 += d->P[a][b] * d->P[a][b];
  }
  const double C = plan->dilatation_per_trace ? fmax(trace, 0) * plan->dilatation_per_trace
                                              : sqrt(3 * stress2 / 8);
  const double h = plan->node_spacing, J = h * C / (s->rho * s->theta * tau);
  return fmax(h * fmin(0.2 * J * J, 0.3), pow(fmin(3 * K, 1), 4) / 2);
}

double collide_node(const step_plan *plan, const double sponge[SPONGE_FIELDS], populations *p) {
  const macroscopic s = macroscopic_of(plan, p);
  populations eq;
  equilibrium_of(plan, &s, &eq);
  const departure d = departure_of(plan, p, &eq, s.u);

  const double physical = plan->viscosity * viscosity_ratio(plan, &s) / (s.rho * s.theta);
  const double excess = plan->shock_capturing
                            ? fmax(physical, shock_sensor(plan, p, &eq, &s, &d, physical + 0.5))
                            : physical;
  const double omega = 1 / (excess + 0.5), omega_h = 1 / (excess / plan->prandtl + 0.5);

  const double kept = plan->regularized ? 0 : 1 - omega, rebuilt = 1 - omega - kept;
  for (int i = 0; i < plan->set.count; i++) {
    p->f[i] = eq.f[i] + kept * (p->f[i] - eq.f[i]);
    p->g[i] = eq.g[i] + kept * (p->g[i] - eq.g[i]);
  }
  const double carrier[3] = {rebuilt * s.u[0], rebuilt * s.u[1], rebuilt * s.u[2]};
  add_terms(plan, &d, rebuilt, rebuilt + omega - omega_h, carrier, p);

  if (plan->forced) {
    const macroscopic forced = forced_state(plan, sponge, s);
    swap_equilibrium(plan, &eq, &forced, p);
  }
  return fmax(0, excess - physical);
}

static macroscopic beyond_wall(const face_plan *face, const double gain[3], macroscopic s) {
  for (int a = 0; a < 3; a++)
    s.u[a] += gain[a];
  if (!face->isothermal) return s;
  const double pressure = s.rho * s.theta, wall = 1 + face->temperature;
  s.theta = wall * wall / s.theta;
  s.rho = pressure / s.theta;
  return s;
}

static macroscopic beyond_outflow(const step_plan *plan, int axis, double normal,
                                  const macroscopic *mean, macroscopic s) {
  const double c = sqrt(plan->gamma * s.theta), pressure = s.rho * s.theta;
  if (normal * s.u[axis] >= c) return s;
  const double incoming =
      (pressure - mean->rho * mean->theta - s.rho * c * normal * (s.u[axis] - mean->u[axis])) / 2;
  s.u[axis] += normal * incoming / (s.rho * c);
  s.rho -= incoming / (c * c);
  s.theta = (pressure - incoming) / s.rho;
  return s;
}

void make_ghost(const step_plan *plan, int axis, int side, const populations *inner,
                const macroscopic *held, populations *ghost) {
  const face_plan *face = &plan->axis[axis].face[side];
  for (int i = 0; i < plan->set.count; i++) {
    ghost->f[i] = inner->f[face->image[i]];
    ghost->g[i] = inner->g[face->image[i]];
  }
  if (face->kind == FACE_REFLECTING) return;
  const double normal = side ? 1 : -1;
  const macroscopic s = macroscopic_of(plan, ghost);
  if (face->kind == FACE_INFLOW) {
    macroscopic given = *held;
    if (-normal * given.u[axis] < sqrt(plan->gamma * given.theta))
      given.rho = s.rho * s.theta / given.theta;
    equilibrium_of(plan, &given, ghost);
    return;
  }
  populations eq;
  equilibrium_of(plan, &s, &eq);
  const bool wall = face->kind == FACE_DRIVEN_WALL;
  double gain[3];
  for (int a = 0; a < 3;
       a++) /* an isothermal fluid has bounced back, so its u is reversed already */
    gain[a] = 2 * face->velocity[a] - (plan->compressible ? 2 * s.u[a] : 0);
  if (wall) {
    const departure d = departure_of(plan, ghost, &eq, s.u);
    add_terms(plan, &d, 0, face->isothermal ? 0 : -2, gain, ghost);
  }
  const macroscopic beyond =
      wall ? beyond_wall(face, gain, s) : beyond_outflow(plan, axis, normal, held, s);
  swap_equilibrium(plan, &eq, &beyond, ghost);
}
