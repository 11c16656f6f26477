/* The boundaries of docs/method.md. */
#include "backend/reference/physics.h"

#include <math.h>

/* The Hermite polynomial of the product of z along each of `count` axes. */
static double hermite(const double xi[3], const int *axes, int count) {
  int power[3] = {0};
  double product = 1;
  while (count-- > 0)
    power[axes[count]]++;
  for (int a = 0; a < 3; a++) {
    double lower = 0, h = 1;
    for (int n = 0; n < power[a]; n++) {
      const double next = xi[a] * h - n * lower;
      lower = h, h = next;
    }
    product *= h;
  }
  return product;
}

static void restore_fifth_order(const step_plan *plan, const departure *d, const double u[3],
                                double theta, populations *ghost) {
  const int dimensions = plan->dimensions;
  for (int term = 0; term < pow(dimensions, 5); term++) {
    int k[5];
    for (int n = 0, rest = term; n < 5; n++, rest /= dimensions)
      k[n] = rest % dimensions;
    const double factor =
        d->P[k[0]][k[1]] * u[k[2]] * (u[k[3]] * u[k[4]] / 6 + (theta - 1) * (k[3] == k[4]) / 2);
    for (int i = 0; i < plan->set.count && factor != 0; i++)
      ghost->f[i] += plan->set.weight[i] * factor * hermite(plan->set.velocity[i], k, 5);
  }
}

static void move_wall(const step_plan *plan, const face_node *face, populations *ghost) {
  const macroscopic s = macroscopic_of(plan, ghost);
  const bool isothermal = face->kind == FACE_ISOTHERMAL_WALL; /* the others have bounced back */
  macroscopic beyond = s;
  double gain[3];
  for (int a = 0; a < 3; a++)
    beyond.u[a] += gain[a] = 2 * face->given.u[a] - (isothermal ? 2 * s.u[a] : 0);
  double ratio = s.theta / face->given.theta;
  if (plan->positivity)
    ratio = fmax(1.0 / MAX_WALL_TEMPERATURE_RATIO, fmin(MAX_WALL_TEMPERATURE_RATIO, ratio));
  if (isothermal) beyond.theta = s.theta / (ratio * ratio);
  beyond.rho = s.rho * s.theta / beyond.theta;
  const departure d = departure_of(plan, ghost, s.u);
  const populations before = *ghost;
  add_terms(plan, &d, 0, 0, gain, ghost);
  if (plan->compressible && !isothermal && plan->collision == ICOSA_BGK)
    restore_fifth_order(plan, &d, face->given.u, s.theta, ghost);
  for (int i = 0; i < plan->set.count && plan->collision != ICOSA_REGULARIZED; i++)
    ghost->g[i] += (plan->two_cv - plan->dimensions) * s.theta * (ghost->f[i] - before.f[i]);
  swap_equilibrium(plan, &s, &beyond, ghost);
}

static void restore_slopes(const step_plan *plan, const face_node *face, double distance,
                           populations *ghost) {
  macroscopic wall = face->edge;
  double resting[3] = {0}, slope = 0;
  for (int a = 0; a < 3; a++) {
    if (face->kind == FACE_SYMMETRY && a != face->axis) continue;
    resting[a] = face->acceleration[a] * (face->streamed >> a & 1 ? -0.5 : 0.5);
    wall.u[a] = face->given.u[a];
  }
  double log_slope =
      2 * normal_of(face) * resting[face->axis] / (wall.theta + pow(resting[face->axis], 2));
  wall.rho *= 1 + log_slope * face->distance[0];
  if (face->kind == FACE_HEATED_WALL) {
    const double conduction = plan->viscosity * viscosity_ratio(plan, &wall) / plan->prandtl;
    departure unit = {.n = plan->two_cv - plan->dimensions, .P = {{1}, {0, 1}, {0, 0, 1}}};
    double flux[3] = {0};
    slope = face->heat_flux / (conduction * (plan->two_cv / 2 + 1));
    log_slope -= slope / wall.theta;
    flux[face->axis] = 2 * normal_of(face) * (wall.rho * wall.theta / 2 - conduction) * slope;
    add_terms(plan, &unit, 0, 0, flux, ghost);
  }
  macroscopic ends[2] = {wall, wall};
  for (int end = 0, sign = -1; end < 2; end++, sign = 1) {
    ends[end].rho *= 1 + sign * log_slope * distance;
    ends[end].theta += sign * slope * distance;
    for (int a = 0; a < 3; a++)
      ends[end].u[a] += sign * resting[a];
  }
  swap_equilibrium(plan, &ends[0], &ends[1], ghost);
}

static macroscopic let_in(const step_plan *plan, const face_node *face, const macroscopic *outside,
                          macroscopic s) {
  const double mach = -outward_speed(plan, face, &face->edge) / sound_of(plan, &face->edge);
  const double share = fmin(1, fmax(0, mach / FULL_ENTRY_MACH)), pressure = s.rho * s.theta;
  s.theta += share * (outside->theta - s.theta);
  s.rho = pressure / s.theta;
  for (int a = 0; a < 3; a++)
    if (a != face->axis) s.u[a] += share * (outside->u[a] - s.u[a]);
  return s;
}

static macroscopic beyond_absorbing(const step_plan *plan, const face_node *face) {
  macroscopic s = face->edge;
  const double c = sound_of(plan, &s), pressure = s.rho * s.theta;
  const double incoming =
      fabs(outward_speed(plan, face, &s)) < c ? fmin(pressure, face->wave) / 2 : 0;
  s.u[face->axis] += normal_of(face) * incoming / (s.rho * c);
  s.rho -= incoming / (c * c);
  s.theta = (pressure - incoming) / s.rho;
  return face->kind == FACE_EXTRAPOLATE ? let_in(plan, face, &face->edge, s)
                                        : let_in(plan, face, &face->given, s);
}

static macroscopic beyond_pressure(const step_plan *plan, const face_node *face, macroscopic s) {
  macroscopic side = face->given;
  const double gamma = plan->gamma, speed = outward_speed(plan, face, &face->edge);
  if (face->kind == FACE_TOTAL_INFLOW && speed < 0) {
    const double speed2 = fmin(speed * speed, 2 * gamma / (gamma + 1) * side.theta);
    side.theta -= (gamma - 1) / gamma * speed2 / 2;
    side.rho *= plan->compressible ? pow(side.theta / face->given.theta, 1 / (gamma - 1))
                                   : exp(-speed2 / 2);
  }
  if (speed >= sound_of(plan, &face->edge)) return s;
  const double pressure = s.rho * s.theta,
               rise = fmin(1, fmax(-0.5, pow(side.rho * side.theta / pressure, 2) - 1));
  s.rho *= 1 + rise / gamma;
  s.theta = pressure * (1 + rise) / s.rho;
  return let_in(plan, face, &side, s);
}

static void damp_departure(const step_plan *plan, const face_node *face, populations *ghost) {
  const macroscopic s = macroscopic_of(plan, ghost);
  const departure d = departure_of(plan, ghost, s.u);
  populations eq;
  equilibrium_of(plan, &s, &eq);
  const bool inflow = face->kind == FACE_INFLOW;
  const double stress = face->kind == FACE_TOTAL_INFLOW
                            ? RETURNED_DEPARTURE
                            : 1 - fmax(0, 1 - plan->viscosity / DAMPING_VISCOSITY) *
                                      (inflow ? LOST_AT_INFLOW : LOST_STRESS),
               rest = inflow && !plan->compressible ? stress : RETURNED_DEPARTURE,
               more = stress - rest;
  for (int i = 0; i < plan->set.count; i++) {
    ghost->f[i] = eq.f[i] + rest * (ghost->f[i] - eq.f[i]);
    ghost->g[i] = eq.g[i] + rest * (ghost->g[i] - eq.g[i]);
  }
  add_terms(plan, &d, more, 0, (double[]){more * s.u[0], more * s.u[1], more * s.u[2]}, ghost);
}

static void inflow_ghost(const step_plan *plan, const face_node *face, populations *ghost) {
  const macroscopic mirror = macroscopic_of(plan, ghost), *given = &face->given;
  const double c = sound_of(plan, given), speed = outward_speed(plan, face, given);
  const bool imposed = -speed >= c || (at_shock(&face->edge, given) && plan->viscosity_floor > 0);
  const double ratio = fmax(0.5, fmin(2, mirror.theta / given->theta)),
               gap[3] = {given->u[0] - mirror.u[0], given->u[1] - mirror.u[1],
                         given->u[2] - mirror.u[2]},
               apart = sqrt(pow(ratio - 1, 2) + dot(gap, gap) / (c * c)),
               share = imposed ? 0 : fmax(0, fmin(1, 2 - apart / SMOOTH_INFLOW)),
               pressure = pressure_of(imposed ? given : &face->edge);
  macroscopic beyond = *given;
  for (int a = 0; a < 3; a++)
    beyond.u[a] += share * gap[a];
  beyond.u[face->axis] += share * 2 * face->lag * speed * (1 - fabs(speed) / c) * normal_of(face);
  beyond.theta *= 1 + share * (1 / ratio - 1);
  beyond.rho = (pressure + share * (pressure_of(&mirror) - pressure)) / beyond.theta;
  populations from, to;
  equilibrium_of(plan, &mirror, &from);
  equilibrium_of(plan, &beyond, &to);
  for (int i = 0; i < plan->set.count; i++) {
    ghost->f[i] = to.f[i] + share * (ghost->f[i] - from.f[i]);
    ghost->g[i] = to.g[i] + share * (ghost->g[i] - from.g[i]);
  }
}

static void open_ghost(const step_plan *plan, const face_node *face, populations *ghost) {
  const macroscopic s = macroscopic_of(plan, ghost);
  macroscopic given = face->given, beyond;
  const bool supersonic = -outward_speed(plan, face, &given) >= sound_of(plan, &given);
  const bool far = face->kind == FACE_FAR_FIELD;
  if (far &&
      (supersonic || (at_shock(&s, &given) && outward_speed(plan, face, &s) < sound_of(plan, &s))))
    beyond = given;
  else
    beyond = 1U << face->kind & MIRRORING_FACES ? beyond_pressure(plan, face, s)
                                                : beyond_absorbing(plan, face);
  swap_equilibrium(plan, &s, &beyond, ghost);
}

void copy_image(const step_plan *plan, const face_node *face, const populations *inner,
                populations *ghost) {
  const unsigned kind = 1U << face->kind;
  const bool bounces = kind & WALL_FACES && face->kind != FACE_ISOTHERMAL_WALL;
  for (int i = 0; i < plan->set.count; i++) {
    const int opposite = (i ^ 1) < plan->set.count ? i ^ 1 : i;
    const int image = face->kind == FACE_SYMMETRY ? plan->mirror[face->axis][i]
                      : bounces                   ? opposite
                                                  : i;
    ghost->f[i] = inner->f[image], ghost->g[i] = inner->g[image];
  }
}

void apply_rule(const step_plan *plan, const face_node *face, double distance, populations *ghost) {
  const unsigned kind = 1U << face->kind;
  if (kind & DAMPING_FACES && plan->collision != ICOSA_CENTRAL) damp_departure(plan, face, ghost);
  if (kind & OPEN_FACES) (face->kind == FACE_INFLOW ? inflow_ghost : open_ghost)(plan, face, ghost);
  if (kind & CLOSED_FACES & ~(unsigned)REFLECTING_FACES) move_wall(plan, face, ghost);
  if (kind & CLOSED_FACES && (plan->forced || face->kind == FACE_HEATED_WALL))
    restore_slopes(plan, face, distance, ghost);
}
