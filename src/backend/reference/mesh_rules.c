/* The rules of a mesh's boundaries, as docs/meshes.md has them. */
#include "backend/reference/mesh.h"

#include <string.h>

static const double LEAST = 0.01;

static int opposite_of(const step_plan *plan, int i) {
  return (i ^ 1) < plan->set.count ? i ^ 1 : i;
}

typedef struct {
  double momentum[3], pressure, enthalpy, energy;
} fluxes;

/* Of an addition, and with `bounced` of the populations that bounce back too. */
static fluxes fluxes_of(const step_plan *plan, const boundary_node *b, const populations *added,
                        bool bounced) {
  fluxes sum = {{0}, 0, 0, 0};
  for (int i = 0; i < plan->set.count; i++) {
    const double *xi = plan->set.velocity[i],
                 f = 2 * bounced * b->met.f[i] + added->f[i] * b->entering[i],
                 g = 2 * bounced * b->met.g[i] + added->g[i] * b->entering[i];
    for (int a = 0; a < 3; a++)
      sum.momentum[a] += xi[a] * f;
    sum.enthalpy += dot(xi, b->normal) * (dot(xi, xi) * f + g);
    sum.energy += b->entering[i] * (dot(xi, xi) * added->f[i] + added->g[i]) / 2;
  }
  sum.pressure = dot(sum.momentum, b->normal);
  return sum;
}

static void add_multiple(const step_plan *plan, double factor, const populations *shape,
                         populations *sum) {
  for (int i = 0; i < plan->set.count; i++)
    sum->f[i] += factor * shape->f[i], sum->g[i] += factor * shape->g[i];
}

static void let_slip(const step_plan *plan, const populations *eq, boundary_node *b) {
  const double *n = b->normal;
  const double in_plane[2][3] = {{-n[1], n[0], 0}, {0, 0, 1}},
               on_end[2][3] = {{1, 0, 0}, {0, 1, 0}};
  const double(*tangents)[3] = n[2] == 0 ? in_plane : on_end;
  const fluxes now = fluxes_of(plan, b, &b->added, true);
  populations shapes[2];
  double matrix[2][2], shear[2];
  for (int t = 0; t < 2; t++) {
    for (int i = 0; i < plan->set.count; i++) {
      const double factor = dot(plan->set.velocity[i], tangents[t]) / b->held.theta;
      shapes[t].f[i] = factor * (eq->f[i] + eq->f[opposite_of(plan, i)]);
      shapes[t].g[i] = factor * (eq->g[i] + eq->g[opposite_of(plan, i)]);
    }
    const fluxes unit = fluxes_of(plan, b, &shapes[t], false);
    matrix[0][t] = dot(unit.momentum, tangents[0]), matrix[1][t] = dot(unit.momentum, tangents[1]);
    shear[t] = dot(now.momentum, tangents[t]);
  }
  if (plan->dimensions == 2) matrix[1][1] = 1;
  for (int t = 0; t < 2; t++) {
    const double amount = (matrix[t][!t] * shear[!t] - matrix[!t][!t] * shear[t]) /
                          (matrix[0][0] * matrix[1][1] - matrix[0][1] * matrix[1][0]);
    add_multiple(plan, amount, &shapes[t], &b->added);
    for (int a = 0; a < 3; a++)
      b->held.u[a] += amount * tangents[t][a];
  }
}

static double heat_in(const fluxes *sum, const macroscopic *wall) {
  return sum->energy - dot(sum->momentum, wall->u);
}

static void conduct(const step_plan *plan, bool isothermal, boundary_node *b) {
  const double theta = b->held.theta, d = plan->dimensions, t = theta - 1;
  populations shape;
  for (int i = 0; i < plan->set.count; i++) {
    const double *xi = plan->set.velocity[i], x = dot(xi, xi);
    const double at_rest = 1 + t * (x - d) / 2 +
                           (plan->equilibrium_order >= 4) * t * t *
                               (x * x - 2 * (d + 2) * x + d * (d + 2)) / 8,
                 flux = plan->set.weight[i] * at_rest * dot(xi, b->normal);
    shape.f[i] = flux * (x / theta - d - 2),
    shape.g[i] = flux * (plan->two_cv - d) * (x - d * theta);
  }
  const fluxes now = fluxes_of(plan, b, &b->added, true), unit = fluxes_of(plan, b, &shape, false);
  const double enthalpy = (plan->two_cv + 2) * theta + dot(b->held.u, b->held.u);
  add_multiple(plan,
               isothermal ? (enthalpy * now.pressure - now.enthalpy) /
                                (unit.enthalpy - enthalpy * unit.pressure)
                          : (b->heat_flux - heat_in(&now, &b->held)) / heat_in(&unit, &b->held),
               &shape, &b->added);
}

static void reflect(const step_plan *plan, face_kind kind, boundary_node *b) {
  const bool has_temperature = kind == FACE_ISOTHERMAL_WALL || kind == FACE_INFLOW;
  macroscopic *wall = &b->held;
  const double mean = pressure_of(wall);
  populations eq;
  if (!(b->rule & RULE_SLIPS)) memcpy(wall->u, b->given.u, sizeof wall->u);
  if (has_temperature) wall->theta = b->given.theta;
  equilibrium_of(plan, wall, &eq);
  for (int i = 0; i < plan->set.count; i++)
    b->added.f[i] = eq.f[i] - eq.f[opposite_of(plan, i)],
    b->added.g[i] = eq.g[i] - eq.g[opposite_of(plan, i)];
  if (b->rule & RULE_SLIPS) let_slip(plan, &eq, b);
  if (plan->compressible && kind != FACE_INFLOW) conduct(plan, kind == FACE_ISOTHERMAL_WALL, b);
  const fluxes sum = fluxes_of(plan, b, &b->added, true);
  const double pressure = fmax(LEAST, sum.pressure);
  memcpy(b->momentum_flux, sum.momentum, sizeof sum.momentum);
  b->heat = plan->compressible ? heat_in(&sum, wall) : 0;
  if (plan->compressible && !has_temperature)
    wall->theta =
        fmax(LEAST, (sum.enthalpy / pressure - dot(wall->u, wall->u)) / (plan->two_cv + 2));
  wall->rho = pressure / (wall->theta + pow(dot(wall->u, b->normal), 2));
  if (kind == FACE_INFLOW) wall->rho = (mean + b->rate * (pressure_of(wall) - mean)) / wall->theta;
}

static macroscopic from_reservoir(const step_plan *plan, macroscopic s, double speed) {
  const double speed2 = fmin(speed * speed, 2 * plan->gamma * s.theta / (plan->gamma + 1)),
               cooled = plan->compressible ? s.theta - speed2 / (plan->two_cv + 2) : s.theta;
  s.rho *= plan->compressible ? pow(cooled / s.theta, plan->two_cv / 2) : exp(-speed2 / 2);
  s.theta = cooled;
  return s;
}

static macroscopic find_outside(const step_plan *plan, face_kind kind, const boundary_node *b,
                                macroscopic s) {
  const double inwards = dot(s.u, b->normal), sound = sound_of(plan, &s), p = pressure_of(&s);
  const bool holds_pressure = kind == FACE_PRESSURE || kind == FACE_TOTAL_INFLOW;
  const macroscopic source = kind == FACE_TOTAL_INFLOW
                                 ? from_reservoir(plan, b->given, fmax(0, inwards))
                             : holds_pressure ? b->given
                                              : b->held;
  const double shortfall = pressure_of(kind == FACE_OUTFLOW ? &b->given : &source) - p,
               wave = holds_pressure
                          ? 2 * shortfall
                          : (shortfall + s.rho * sound * (dot(source.u, b->normal) - inwards)) / 2,
               rise = -inwards < sound ? fmax(-0.5, fmin(1, wave / p)) : 0,
               share = fmax(0, fmin(1, inwards / (FULL_ENTRY_MACH * sound)));
  const double speed = inwards + (holds_pressure ? 0 : rise * p / (s.rho * sound));
  const double theta = p * (1 + rise) / (s.rho * (1 + rise / plan->gamma));
  s.theta = theta + share * (source.theta - theta);
  s.rho = p * (1 + rise) / s.theta;
  for (int a = 0; a < 3; a++)
    s.u[a] += share * (source.u[a] - s.u[a]);
  const double missing = speed - dot(s.u, b->normal);
  for (int a = 0; a < 3; a++)
    s.u[a] += missing * b->normal[a];
  return s;
}

static void let_pass(const step_plan *plan, face_kind kind, boundary_node *b) {
  macroscopic inner = macroscopic_of(plan, &b->met);
  populations eq;
  equilibrium_of(plan, &inner, &eq);
  inner.rho = fmax(LEAST, inner.rho), inner.theta = fmax(LEAST, inner.theta);
  const macroscopic outside = find_outside(plan, kind, b, inner);
  equilibrium_of(plan, &outside, &b->added);
  const double tau = 0.5 + plan->viscosity * viscosity_ratio(plan, &inner) / pressure_of(&inner),
               share = (tau - 0.5) * (tau - 1) / (pow(tau - 1, 2) + pow(ERASING_RANGE, 2));
  for (int i = 0; i < plan->set.count / 2 * 2; i++) {
    b->added.f[i] += share * (b->met.f[i] - eq.f[i] + b->met.f[i ^ 1] - eq.f[i ^ 1]) / 2;
    b->added.g[i] += share * (b->met.g[i] - eq.g[i] + b->met.g[i ^ 1] - eq.g[i ^ 1]) / 2;
  }
  b->held.rho += b->rate * (inner.rho - b->held.rho);
  b->held.theta += b->rate * (inner.theta - b->held.theta);
  for (int a = 0; a < 3; a++)
    b->held.u[a] += b->rate * (inner.u[a] - b->held.u[a]);
}

void apply_mesh_rule(const step_plan *plan, boundary_node *b) {
  const face_kind kind = b->rule & RULE_KIND;
  if (rule_reflects(b->rule))
    reflect(plan, kind, b);
  else if (kind == FACE_FAR_FIELD)
    equilibrium_of(plan, &b->given, &b->added);
  else
    let_pass(plan, kind, b);
}
