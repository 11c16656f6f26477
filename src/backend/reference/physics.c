#include "backend/reference/physics.h"

#include "kernels/physics/sensor_constants.h"

#include <math.h>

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
  if (plan->collision == ICOSA_CENTRAL) {
    central_populations(plan, state, state->theta, (double[3][3]){{0}}, (double[3]){0}, eq);
    return;
  }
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

departure departure_of(const step_plan *plan, const populations *p, const double u[3]) {
  const int D = plan->dimensions == 3 ? 3 : 2;
  const macroscopic s = macroscopic_of(plan, p);
  populations equilibrium, *eq = &equilibrium;
  equilibrium_of(plan, &s, eq);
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

void add_terms(const step_plan *plan, const departure *d, double stress, double heat,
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

void swap_equilibrium(const step_plan *plan, const macroscopic *from, const macroscopic *to,
                      populations *p) {
  populations old, new;
  equilibrium_of(plan, from, &old);
  equilibrium_of(plan, to, &new);
  for (int i = 0; i < plan->set.count; i++) {
    p->f[i] += new.f[i] - old.f[i];
    p->g[i] += new.g[i] - old.g[i];
  }
}

static macroscopic forced_state(const surroundings *here, macroscopic s) {
  const double *sponge = here->sponge, rate = sponge[SPONGE_RATE];
  s.rho = (s.rho + rate + sponge[MOMENT_DENSITY]) / (1 + rate);
  s.theta = (s.theta + rate + sponge[MOMENT_TEMPERATURE]) / (1 + rate);
  for (int a = 0; a < 3; a++)
    s.u[a] = (s.u[a] + here->acceleration[a] + sponge[MOMENT_VELOCITY + a]) / (1 + rate);
  return s;
}

/* The least tau - 1/2 that shock capturing asks for, at a distance K from equilibrium. */
static double shock_sensor(const step_plan *plan, double h, double K, double P[3][3],
                           double pressure, double tau) {
  double trace = 0, stress2 = 0;
  for (int a = 0; a < 3; a++) {
    trace += P[a][a];
    for (int b = a; b < 3; b++)
      stress2 += P[a][b] * P[a][b];
  }
  const double C = plan->dilatation_per_trace ? fmax(trace, 0) * plan->dilatation_per_trace
                                              : sqrt(3 * stress2 / 8);
  const double J = h * C / (pressure * tau);
  return fmax(h * fmin((plan->collision == ICOSA_CENTRAL ? CENTRAL_VISCOSITY_PER_JUMP2
                                                         : VISCOSITY_PER_JUMP2) *
                           J * J,
                       MAX_SHOCK_VISCOSITY),
              pow(fmin(PER_DISTANCE * K, 1), 4) / 2);
}

/* tau - 1/2 of the fluid and the subgrid model. */
static double own_excess(const step_plan *plan, const surroundings *here, const macroscopic *s) {
  return plan->viscosity * viscosity_ratio(plan, s) / (s->rho * s->theta) +
         here->eddy / fmax(s->theta, MIN_THETA);
}

/* What the bulk viscosity adds to tau - 1/2 of the stress's trace. */
static double bulk_excess(const step_plan *plan, const macroscopic *s) {
  return plan->trace_excess * plan->viscosity * viscosity_ratio(plan, s) / (s->rho * s->theta);
}

static double stress_rate(const surroundings *here, double excess) {
  return 1 / ((1 - here->lost_viscosity) * excess + 0.5);
}

/* Adds a pressure to f, and its flux. g loses that energy, and follows f as in the equilibrium. */
static void add_pressure(const step_plan *plan, const macroscopic *s, double pressure,
                         populations *p) {
  const double D = plan->dimensions;
  for (int i = 0; i < plan->set.count; i++) {
    const double *xi = plan->set.velocity[i], X = dot(xi, xi), along = dot(xi, s->u),
                 w = plan->set.weight[i], added = w * pressure / 2 * (X - D + along * (X - D - 2));
    p->f[i] += added;
    p->g[i] += (plan->two_cv - D) * s->theta * added - w * D * pressure * (1 + along);
  }
}

static double heat_rate(const step_plan *plan, const surroundings *here, const macroscopic *s,
                        double excess) {
  const double eddy = plan->compressible ? here->eddy / fmax(s->theta, MIN_THETA) : 0;
  return 1 / (here->conductivity * ((excess - eddy) / plan->prandtl + eddy / EDDY_PRANDTL) + 0.5);
}

double subgrid_rate(icosa_subgrid which, double du[3][3]) {
  double square[3][3] = {{0}}, strain2 = 0, swirl2 = 0;
  for (int i = 0; i < 27; i++)
    square[i / 9][i % 3] += du[i / 9][i / 3 % 3] * du[i / 3 % 3][i % 3];
  const double trace = square[0][0] + square[1][1] + square[2][2];
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      strain2 += pow((du[a][b] + du[b][a]) / 2, 2);
      swirl2 += pow((square[a][b] + square[b][a]) / 2 - (a == b) * trace / 3, 2);
    }
  if (which == ICOSA_SMAGORINSKY) return sqrt(2 * strain2);
  return swirl2 > 0 ? pow(swirl2, 1.5) / (pow(strain2, 2.5) + pow(swirl2, 1.25)) : 0;
}

static double collide_central(const step_plan *plan, const surroundings *here, macroscopic s,
                              populations *p) {
  const double theta0 = s.theta;
  s.theta = fmax(theta0, MIN_THETA);
  const double pressure = s.rho * s.theta, physical = own_excess(plan, here, &s);
  double sigma[3][3] = {{0}}, q[3] = {0}, size2 = 0, excess = physical;
  for (int i = 0; i < plan->set.count; i++) {
    const double *xi = plan->set.velocity[i],
                 c[3] = {xi[0] - s.u[0], xi[1] - s.u[1], xi[2] - s.u[2]};
    for (int a = 0; a < 3; a++) {
      q[a] += c[a] * (dot(c, c) * p->f[i] + p->g[i]);
      for (int b = 0; b < 3; b++)
        sigma[a][b] += c[a] * c[b] * p->f[i];
    }
  }
  for (int a = 0; a < 3; a++) {
    sigma[a][a] -= a < plan->dimensions ? pressure : 0;
    size2 += dot(sigma[a], sigma[a]) + q[a] * q[a] / ((plan->two_cv + 2) * s.theta);
  }
  if (plan->shock_capturing)
    excess = fmax(fmax(physical, plan->viscosity_floor / s.theta),
                  shock_sensor(plan, here->spacing / sqrt(s.theta), sqrt(size2) / pressure, sigma,
                               pressure, physical + bulk_excess(plan, &s) + 0.5));
  const double mean = (sigma[0][0] + sigma[1][1] + sigma[2][2]) / plan->dimensions,
               kept = 1 - stress_rate(here, excess),
               kept_trace = 1 - stress_rate(here, excess + bulk_excess(plan, &s));
  for (int a = 0; a < 3; a++) {
    q[a] *= 1 - heat_rate(plan, here, &s, excess);
    for (int b = 0; b < 3; b++)
      sigma[a][b] *= kept;
    if (a < plan->dimensions) sigma[a][a] += (kept_trace - kept) * mean;
  }
  const macroscopic forced = forced_state(here, s);
  central_populations(plan, &forced, forced.theta + (theta0 - s.theta) * s.rho / forced.rho, sigma,
                      q, p);
  return excess - physical;
}

double collide_node(const step_plan *plan, const surroundings *here, populations *p) {
  const macroscopic s = macroscopic_of(plan, p);
  if (s.rho <= 0 || (s.theta <= 0 && !plan->shock_capturing))
    return p->f[0] = NAN; /* so that it cannot pass unseen */
  if (plan->collision == ICOSA_CENTRAL) return collide_central(plan, here, s, p);
  populations eq;
  equilibrium_of(plan, &s, &eq);
  departure d = departure_of(plan, p, s.u);
  double K = 0;
  for (int i = 0; i < plan->set.count; i++)
    K += fabs(p->f[i] - eq.f[i]) / s.rho;

  const double physical = own_excess(plan, here, &s);
  const double excess =
      plan->shock_capturing
          ? fmax(physical, shock_sensor(plan, here->spacing, K, d.P, s.rho * s.theta,
                                        physical + bulk_excess(plan, &s) + 0.5))
          : physical;
  const double omega = stress_rate(here, excess), omega_h = heat_rate(plan, here, &s, excess);

  const double kept = plan->collision == ICOSA_REGULARIZED ? 0 : 1 - omega,
               rebuilt = 1 - omega - kept;
  for (int i = 0; i < plan->set.count; i++) {
    p->f[i] = eq.f[i] + kept * (p->f[i] - eq.f[i]);
    p->g[i] = eq.g[i] + kept * (p->g[i] - eq.g[i]);
  }
  const double carrier[3] = {rebuilt * s.u[0], rebuilt * s.u[1], rebuilt * s.u[2]};
  add_terms(plan, &d, rebuilt, rebuilt + omega - omega_h, carrier, p);
  if (plan->trace_excess != 0)
    add_pressure(plan, &s,
                 (omega - stress_rate(here, excess + bulk_excess(plan, &s))) *
                     (d.P[0][0] + d.P[1][1] + d.P[2][2]) / plan->dimensions,
                 p);

  if (plan->forced) {
    const macroscopic forced = forced_state(here, s);
    swap_equilibrium(plan, &s, &forced, p);
  }
  return fmax(0, excess - physical);
}

void limit_cell(const step_plan *plan, int count, const double *shares, populations *nodes) {
  populations mean = {0};
  for (int n = 0; n < count; n++)
    for (int i = 0; i < plan->set.count; i++)
      mean.f[i] += shares[n] * nodes[n].f[i], mean.g[i] += shares[n] * nodes[n].g[i];
  const macroscopic middle = macroscopic_of(plan, &mean);
  for (int of_energy = 0; of_energy < 2; of_energy++) {
    const double share = (double[]){MIN_DENSITY_SHARE, MIN_ENERGY_SHARE}[of_energy],
                 level = middle.rho * (of_energy ? middle.theta : 1);
    double least = level;
    for (int n = 0; n < count; n++) {
      const macroscopic s = macroscopic_of(plan, &nodes[n]);
      least = fmin(least, s.rho * (of_energy ? s.theta : 1));
    }
    const double scale = fmax(0, (1 - share) * level / (level - least));
    for (int n = 0; n < count && least < share * level; n++)
      for (int i = 0; i < plan->set.count; i++) {
        nodes[n].f[i] = mean.f[i] + scale * (nodes[n].f[i] - mean.f[i]);
        nodes[n].g[i] = mean.g[i] + scale * (nodes[n].g[i] - mean.g[i]);
      }
  }
}

static double blended(double *mean, double now, double share) {
  return *mean = share == 1 ? now : share * now + (1 - share) * *mean;
}

void average_node(const step_plan *plan, mean_task task, double *mean, int64_t stride,
                  populations *p) {
  const macroscopic now = macroscopic_of(plan, p);
  macroscopic s = now;
  s.rho = 1 + blended(mean, now.rho - 1, task.share);
  for (int a = 0; a < plan->dimensions; a++)
    s.u[a] = blended(mean + (1 + a) * stride, now.u[a], task.share);
  if (plan->compressible)
    s.theta = 1 + blended(mean + (1 + plan->dimensions) * stride, now.theta - 1, task.share);
  if (task.adopts) swap_equilibrium(plan, &now, &s, p);
}
