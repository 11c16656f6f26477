/* Widens the range of states by a state, or by the states that a jump turns into. */
#include "problem/boundaries.h"
#include "problem/expected_parts.h"
#include "problem/riemann.h"
#include "problem/states.h"

#include <math.h>

static double score(const flow_domain *domain, const icosa_state *s, extreme which) {
  if (which < MAX_SPEED)
    return which < MAX_VELOCITY ? -s->velocity[which] : s->velocity[which - MAX_VELOCITY];
  if (which >= MIN_PRESSURE) return which == MIN_PRESSURE ? -s->pressure : s->pressure;
  if (which >= MIN_TEMPERATURE) return which == MIN_TEMPERATURE ? -s->temperature : s->temperature;
  const double *u = s->velocity, speed2 = u[0] * u[0] + u[1] * u[1] + u[2] * u[2];
  if (which == MAX_SIGNAL_SPEED)
    return sqrt(speed2) + sqrt(domain_gas_constant(domain) * s->temperature);
  return which == MAX_SPEED ? speed2 : speed2 / s->temperature;
}

void note_state(const flow_domain *domain, const icosa_state *state, state_range *range) {
  for (extreme which = 0; which < EXTREME_STATES; which++)
    if (!range->filled || score(domain, state, which) > score(domain, &range->at[which], which))
      range->at[which] = *state;
  range->filled = true;
}

void note_given_state(const flow_domain *domain, const icosa_state *state,
                      expected_states *expected) {
  note_state(domain, state, &expected->given);
  note_state(domain, state, &expected->all);
}

static double ratio_of(double a, double b) { return fmax(a / b, b / a); }

double contrast(const flow_domain *domain, const icosa_state *a, const icosa_state *b, int axis) {
  return ratio_of(a->pressure, b->pressure) + ratio_of(a->density, b->density) - 2 +
         fabs(a->velocity[axis] - b->velocity[axis]) / state_sound_speed(domain, a);
}

static void note_waves(const flow_domain *domain, const icosa_state sides[2], int axis,
                       icosa_state middle[2], expected_states *expected) {
  solve_riemann(domain, sides, axis, middle);
  expected->jump = fmax(expected->jump, ratio_of(middle[0].density, middle[1].density));
  for (int side = 0; side < 2; side++) {
    note_state(domain, &middle[side], &expected->all);
    expected->jump = fmax(expected->jump, ratio_of(middle[side].pressure, sides[side].pressure));
    expected->thinning = fmin(expected->thinning, middle[side].density / sides[side].density);
  }
}

void note_jump(const flow_domain *domain, const icosa_state sides[2], int axis, double position,
               expected_states *expected) {
  if (contrast(domain, &sides[0], &sides[1], axis) < MIN_JUMP) return;
  icosa_state middle[2], reflected[2];
  note_waves(domain, sides, axis, middle, expected);
  /* A shock that reaches a wall in time comes back stronger. */
  FOR_EACH_BOUNDARY (b, domain) {
    const int side = b->axis == NO_AXIS ? sides[0].pressure > sides[1].pressure : b->side;
    const icosa_state *ahead = &sides[side], *behind = &middle[side];
    if ((b->axis != axis && b->axis != NO_AXIS) || !(boundary_kinds(domain, b) & CLOSED_FACES) ||
        behind->density <= ahead->density)
      continue;
    const double speed =
        (behind->density * behind->velocity[axis] - ahead->density * ahead->velocity[axis]) /
        (behind->density - ahead->density);
    /* A mesh's walls may stand anywhere, so it is taken to meet one halfway. */
    const double way = ((side ? domain->grid->to : domain->grid->from)[axis] - position) /
                       (b->axis == NO_AXIS ? 2 : 1);
    if (!(way / speed > 0 && way / speed < expected->duration)) continue;
    icosa_state at_wall[2] = {*behind, *behind};
    at_wall[side].velocity[axis] *= -1;
    note_waves(domain, at_wall, axis, reflected, expected);
  }
}
