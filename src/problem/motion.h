/* Where a body is at a given time, and how it and its surface move. */
#pragma once

#include "problem/domain.h"

static inline bool body_moves(const icosa_body *b) {
  return b->motion_rotate.function || b->motion_translate.function;
}

static inline bool surface_moves(const icosa_body *b) {
  return body_moves(b) || b->velocity_formula.function || b->spin_formula.function ||
         length_of(vector_of(b->velocity)) > 0 || length_of(vector_of(b->spin)) > 0;
}

static inline bool body_changes(const icosa_body *b) {
  return body_moves(b) || b->velocity_formula.function || b->spin_formula.function ||
         b->heat_flux_formula.function;
}

/* In the case's units. The rates are those of the body and of its surface together. */
typedef struct {
  vector pivot, centre;
  vector axes[3]; /* what has become of the grid's axes */
  vector velocity, spin, acceleration, angular_acceleration;
  double heat_flux;
} body_pose;

/* As the body is placed, with the constants of its surface. */
body_pose resting_pose(const flow_domain *domain, int body);

/* The rates are differences over `interval`. No function is called for a negative time. */
icosa_status pose_at(const flow_domain *domain, int body, double time, double interval,
                     body_pose *pose, icosa_error *error);

/* Gives the periodic image of a point that is nearest to a body whose centre is there. */
vector image_near(const flow_domain *domain, int body, vector centre, vector p);

/* From the pivot to the periodic image of a point that is nearest to the body. */
vector arm_to(const flow_domain *domain, int body, const body_pose *pose, vector p);

vector surface_velocity(const flow_domain *domain, int body, const body_pose *pose, vector p);

/* The first turns a direction with the body. The second finds where a point was before the motion.
 */
vector turned_with(const body_pose *pose, vector direction);
vector point_at_rest(const flow_domain *domain, int body, const body_pose *pose, vector p);
