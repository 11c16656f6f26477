#include "problem/motion.h"

#include "base/error.h"
#include "problem/bodies.h"
#include "problem/require.h"
#include "problem/states.h"

body_pose resting_pose(const flow_domain *domain, int body) {
  const solid_shape *s = &domain->solids[body];
  return (body_pose){s->pivot,
                     s->centre,
                     {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}},
                     vector_of(s->body->velocity),
                     vector_of(s->body->spin),
                     .heat_flux = s->body->heat_flux};
}

typedef enum { A_NUMBER, A_VECTOR, A_TURN } value_form;

/* Leaves `value` alone if there is no formula. */
static icosa_status evaluate(const flow_domain *domain, const char *key, value_form form,
                             const icosa_formula *formula, double time, vector *value,
                             icosa_error *error) {
  const int dimensions = domain->set.dimensions;
  icosa_status status = ICOSA_OK;
  if (formula->function)
    status = given_value_at(&(given_value){.formula = *formula}, NULL, time, value->at, error);
  if (status == ICOSA_OK)
    status = require_vector("its value", value->at, form == A_VECTOR ? dimensions : 3, error);
  if (status == ICOSA_OK && form == A_TURN && dimensions == 2 &&
      (value->at[0] != 0 || value->at[1] != 0))
    status = BAD_INPUT(error, "on a 2-D grid, it is about z alone");
  if (status != ICOSA_OK) error_add_context(error, "%s at time %g", key, time);
  return status;
}

/* Without the rates that follow from the motion. */
static icosa_status evaluate_pose(const flow_domain *domain, int body, double time, body_pose *pose,
                                  icosa_error *error) {
  const icosa_body *b = &domain->problem.bodies[body];
  vector shift = {{0}}, degrees = {{0}}, heat_flux = {{b->heat_flux}};
  *pose = resting_pose(domain, body);
  TRY(evaluate(domain, "motion", A_VECTOR, &b->motion_translate, time, &shift, error));
  TRY(evaluate(domain, "motion", A_TURN, &b->motion_rotate, time, &degrees, error));
  TRY(evaluate(domain, "velocity", A_VECTOR, &b->velocity_formula, time, &pose->velocity, error));
  TRY(evaluate(domain, "spin", A_TURN, &b->spin_formula, time, &pose->spin, error));
  TRY(evaluate(domain, "heat_flux", A_NUMBER, &b->heat_flux_formula, time, &heat_flux, error));
  for (int a = 0; a < 3; a++)
    pose->axes[a] = turned(pose->axes[a], degrees.at);
  const vector arm = minus(pose->centre, pose->pivot);
  pose->pivot = plus(pose->pivot, 1, shift);
  pose->centre = plus(pose->pivot, 1, turned_with(pose, arm));
  pose->heat_flux = heat_flux.at[0];
  return ICOSA_OK;
}

/* The axis of the turn from one pose to the next, times its angle. */
static vector turn_between(const body_pose *from, const body_pose *to) {
  vector sine = {{0}};
  for (int a = 0; a < 3; a++)
    sine = plus(sine, 0.5, cross(from->axes[a], to->axes[a]));
  const double size = length_of(sine);
  return size > 0 ? times(asin(fmin(size, 1)) / size, sine) : sine;
}

static icosa_status differentiate(const flow_domain *domain, int body, double time, double interval,
                                  body_pose *pose, icosa_error *error) {
  const double middle = fmax(time, interval), rate = 1 / interval;
  body_pose at[3];
  for (int i = 0; i < 3; i++)
    TRY(evaluate_pose(domain, body, middle + (i - 1) * interval, &at[i], error));
  *pose = at[1];
  if (middle != time) TRY(evaluate_pose(domain, body, time, pose, error));
  const vector moves[2] = {minus(at[1].pivot, at[0].pivot), minus(at[2].pivot, at[1].pivot)},
               turns[2] = {turn_between(&at[0], &at[1]), turn_between(&at[1], &at[2])},
               acceleration = times(rate * rate, minus(moves[1], moves[0])),
               angular = times(rate * rate, minus(turns[1], turns[0]));
  pose->velocity = plus(plus(pose->velocity, rate / 2, plus(moves[0], 1, moves[1])), time - middle,
                        acceleration);
  pose->spin =
      plus(plus(pose->spin, rate / 2, plus(turns[0], 1, turns[1])), time - middle, angular);
  pose->acceleration = plus(acceleration, rate / 2, minus(at[2].velocity, at[0].velocity));
  pose->angular_acceleration = plus(angular, rate / 2, minus(at[2].spin, at[0].spin));
  return ICOSA_OK;
}

icosa_status pose_at(const flow_domain *domain, int body, double time, double interval,
                     body_pose *pose, icosa_error *error) {
  const icosa_body *b = &domain->problem.bodies[body];
  const icosa_status status = body_changes(b)
                                  ? differentiate(domain, body, time, interval, pose, error)
                                  : evaluate_pose(domain, body, time, pose, error);
  if (status != ICOSA_OK) error_add_context(error, "body %s", b->name);
  return status;
}

vector image_near(const flow_domain *domain, int body, vector centre, vector p) {
  for (int a = 0; a < domain->set.dimensions; a++) {
    const double period = domain->grid->length[a];
    if (domain->solids[body].repeats[a])
      p.at[a] -= period * round((p.at[a] - centre.at[a]) / period);
  }
  return p;
}

vector arm_to(const flow_domain *domain, int body, const body_pose *pose, vector p) {
  return minus(image_near(domain, body, pose->centre, p), pose->pivot);
}

vector surface_velocity(const flow_domain *domain, int body, const body_pose *pose, vector p) {
  return plus(pose->velocity, 1, cross(pose->spin, arm_to(domain, body, pose, p)));
}

vector turned_with(const body_pose *pose, vector direction) {
  vector sum = {{0}};
  for (int a = 0; a < 3; a++)
    sum = plus(sum, direction.at[a], pose->axes[a]);
  return sum;
}

vector point_at_rest(const flow_domain *domain, int body, const body_pose *pose, vector p) {
  const vector arm = arm_to(domain, body, pose, p);
  return plus(
      domain->solids[body].pivot, 1,
      (vector){{inner(arm, pose->axes[0]), inner(arm, pose->axes[1]), inner(arm, pose->axes[2])}});
}
