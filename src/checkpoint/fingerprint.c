#include "checkpoint/fingerprint.h"

#include "base/numbers.h"
#include "problem/bodies.h"
#include "problem/boundaries.h"
#include "problem/motion.h"
#include "problem/states.h"

#include <string.h>

enum { BOUNDARY_SAMPLES = 1 << 12, BODY_SAMPLES = 1 << 9, VOLUME_SAMPLES = 1 << 9 };

/* Uneven, so that moving a value from one sample to another changes the sum. */
static double next_weight(uint64_t *seed, int samples) {
  return (0.5 + random_unit(seed)) / samples;
}

static void add_state(const flow_domain *domain, const icosa_state *state, double weight,
                      double sums[STATE_MOMENTS]) {
  double moments[STATE_MOMENTS];
  state_to_moments(domain, state, false, moments);
  for (int i = 0; i < STATE_MOMENTS; i++)
    sums[i] += weight * moments[i];
}

/* Adds the values of the conditions that change with time, or else of the others. A value that
 * cannot be evaluated adds nothing. */
static void add_boundary(const flow_domain *domain, const domain_boundary *b, bool changing,
                         double time, uint64_t *seed, double marks[BOUNDARY_MARKS]) {
  const node_sample sample = grid_sample(domain->grid, BOUNDARY_SAMPLES, b->number);
  icosa_error ignored;
  for (int i = 0; i < sample.total && b->count > 0; i++) {
    const boundary_point point = sampled_boundary_point(domain, &sample, i);
    const double weight = next_weight(seed, sample.total);
    const boundary_condition *condition;
    boundary_values values;
    if (condition_at(&point, &condition, &ignored) != ICOSA_OK) continue;
    marks[0] += weight * (condition->type + 0.5 * condition->slip);
    if (condition_changes(condition) != changing ||
        boundary_own_values_at(domain, condition, &point, time, &values, &ignored) != ICOSA_OK)
      continue;
    const bool isothermal = rule_of(domain, condition) == FACE_ISOTHERMAL_WALL;
    add_state(domain, &values.state, weight, marks + 1);
    marks[1 + STATE_MOMENTS] +=
        weight *
        (isothermal + values.heat_flux / (domain->unit.density * pow(domain->unit.speed, 3)));
  }
}

void fingerprint_boundary(const flow_domain *domain, const domain_boundary *b,
                          double marks[BOUNDARY_MARKS]) {
  memset(marks, 0, BOUNDARY_MARKS * sizeof *marks);
  add_boundary(domain, b, false, 0, &(uint64_t){0}, marks);
}

void fingerprint_body(const flow_domain *domain, int body, double marks[BODY_MARKS]) {
  const icosa_body *b = &domain->problem.bodies[body];
  const bounds extent = extent_in_box(domain, body);
  const vector width = minus(extent.high, extent.low);
  const double size = length_of(width);
  double shape = 0;
  uint64_t seed = 0;
  for (int i = 0; i < BODY_SAMPLES; i++) {
    vector p = extent.low;
    double distance = 0;
    for (int a = 0; a < 3; a++)
      p.at[a] += random_unit(&seed) * width.at[a];
    solid_distance(&domain->solids[body], p, size, &distance, &(icosa_error){0});
    shape += next_weight(&seed, BODY_SAMPLES) * fmax(-size, fmin(size, distance)) / size;
  }
  for (int a = 0; a < 3; a++) {
    const double length = a < domain->set.dimensions ? domain->grid->length[a] : 1;
    *marks++ = extent.low.at[a] / length, *marks++ = extent.high.at[a] / length;
    *marks++ = b->velocity[a] / domain->unit.speed,
    *marks++ = b->spin[a] * size / domain->unit.speed;
  }
  marks[0] = shape + b->slip + 2 * body_moves(b);
  marks[1] = b->temperature / domain->unit.temperature -
             b->heat_flux / (domain->unit.density * pow(domain->unit.speed, 3));
}

/* It goes by one point of each body, off its pivot. */
static void add_poses(const flow_domain *domain, double time, double weight,
                      double marks[BOUNDARY_MARKS]) {
  const unit_scales *unit = &domain->unit;
  const vector arm = times(domain->grid->length[0], (vector){{0.3, 0.2, 0.1}});
  for (int i = 0; i < domain->problem.body_count; i++) {
    body_pose pose;
    if (!body_changes(&domain->problem.bodies[i]) ||
        pose_at(domain, i, time, unit->time, &pose, &(icosa_error){0}) != ICOSA_OK)
      continue;
    const vector place = plus(pose.pivot, 1, turned_with(&pose, arm)),
                 velocity = plus(pose.velocity, 1, cross(pose.spin, arm));
    for (int a = 0; a < 3; a++)
      marks[1 + MOMENT_VELOCITY + a] +=
          weight * (place.at[a] / domain->grid->length[0] + velocity.at[a] / unit->speed);
    marks[1 + STATE_MOMENTS] += weight * pose.heat_flux / (unit->density * pow(unit->speed, 3));
  }
}

static void add_volume(const flow_domain *domain, double time, uint64_t *seed, double force[3],
                       double sponge[1 + STATE_MOMENTS]) {
  const node_sample sample = grid_sample(domain->grid, VOLUME_SAMPLES, -1);
  const double crossing = domain->grid->length[0] / domain->unit.speed;
  icosa_error ignored;
  for (int i = 0; i < sample.total; i++) {
    const double weight = next_weight(seed, sample.total);
    double position[3], acceleration[3];
    sample_position(&sample, i, position);
    const bool known =
        acceleration_at_point(domain, position, time, acceleration, &ignored) == ICOSA_OK;
    for (int a = 0; a < 3 && known; a++)
      force[a] += weight * acceleration[a] * crossing / domain->unit.speed;
    FOR_EACH_BOUNDARY (b, domain) {
      const double rate = sponge_rate(domain, b, position) * crossing;
      icosa_state state;
      if (rate == 0 || sponge_state_at(domain, b, position, time, &state, &ignored) != ICOSA_OK)
        continue;
      sponge[0] += weight * rate;
      add_state(domain, &state, weight, sponge + 1);
    }
  }
}

void fingerprint_conditions(const flow_domain *domain, double time, double marks[CONDITION_MARKS]) {
  enum {
    VISCOSITY,
    CONDUCTION,
    SCHEME,
    SUBGRID,
    MASS_FLUX,
    FORCE,
    SPONGE = FORCE + 3,
    SIDES = SPONGE + 1 + STATE_MOMENTS
  };
  _Static_assert(SIDES + BOUNDARY_MARKS == CONDITION_MARKS, "every mark has its place");
  const icosa_problem *problem = &domain->problem;
  const icosa_scheme *scheme = &problem->scheme;
  const unit_scales *unit = &domain->unit;
  memset(marks, 0, CONDITION_MARKS * sizeof *marks);
  /* Away from the reference temperature, so that the law of viscosity counts too. */
  const double viscosity = domain_dynamic_viscosity(domain, unit->density, 1.5 * unit->temperature);
  marks[VISCOSITY] = viscosity > 0 ? log(viscosity) : -1000;
  marks[CONDUCTION] =
      problem->fluid.compressible ? problem->fluid.prandtl + M_PI * domain_trace_excess(domain) : 0;
  marks[SCHEME] = 4 * (4 * scheme->collision + domain->derived.equilibrium_order) +
                  2 * scheme->shock_capturing + scheme->positivity;
  marks[SUBGRID] = scheme->subgrid ? scheme->subgrid + scheme->subgrid_constant : 0;
  if (problem->mass_flux.held)
    marks[MASS_FLUX] =
        1 + problem->mass_flux.axis + problem->mass_flux.value / (unit->density * unit->speed);
  uint64_t seed = 0;
  const double shares[] = {0, 0.383,
                           0.871}; /* of the time; uneven, to miss the zeros of an oscillation */
  for (int t = 0; t < COUNT_OF(shares); t++) {
    add_poses(domain, shares[t] * time, 1 + shares[t], marks + SIDES);
    add_volume(domain, shares[t] * time, &seed, marks + FORCE, marks + SPONGE);
    FOR_EACH_BOUNDARY (b, domain)
      if (boundary_changes(b))
        add_boundary(domain, b, true, shares[t] * time, &seed, marks + SIDES);
  }
}

bool marks_agree(const double *a, const double *b, int count, double tolerance) {
  for (int i = 0; i < count; i++)
    if (!(fabs(a[i] - b[i]) <= tolerance * (1 + fabs(a[i])))) return false;
  return true;
}
