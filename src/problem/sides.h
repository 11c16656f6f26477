/* Which boundary holds where on the sides of the box, and what it gives there. The rules at the
 * nodes are in kernels/physics/ghosts.h. */
#pragma once

#include "kernels/physics/boundary_types.h"
#include "problem/domain.h"

face_kind rule_of(const icosa_problem *problem, const icosa_boundary *boundary);
bool boundary_changes(const icosa_boundary *boundary);

/* Of all of a side's boundaries. */
unsigned side_kinds(const icosa_problem *problem, int axis, int side);
bool side_changes(const icosa_problem *problem, int axis, int side);

/* The rules of all sides, as bits. */
unsigned problem_kinds(const icosa_problem *problem);

/* An acceleration or a held mass flux. */
bool problem_has_force(const icosa_problem *problem);

/* No mass passes a side, and no sponge changes it. */
bool problem_is_closed(const icosa_problem *problem);

/* A place on a side, by the position of the last inner node. */
typedef struct {
  int axis, side;
  double node[3];
} side_point;

/* Where the side itself is, next to that node. */
void side_position(const flow_domain *domain, const side_point *point, double position[3]);

icosa_status boundary_holds(const flow_domain *domain, const icosa_boundary *boundary,
                            const side_point *point, bool *holds, icosa_error *error);

/* The first that holds there; bad input if none does. */
icosa_status boundary_at(const flow_domain *domain, const side_point *point,
                         const icosa_boundary **boundary, icosa_error *error);

/* In the case's units. What a boundary leaves open is as in the initial state beside it. */
typedef struct {
  icosa_state state;
  double heat_flux;
} boundary_values;

icosa_status boundary_values_at(const flow_domain *domain, const icosa_boundary *boundary,
                                const side_point *point, double time, boundary_values *values,
                                icosa_error *error);

/* The same, but what it leaves open has fixed values that do not depend on the initial state. */
icosa_status boundary_own_values_at(const flow_domain *domain, const icosa_boundary *boundary,
                                    const side_point *point, double time, boundary_values *values,
                                    icosa_error *error);

/* What the back end is told, for the step that starts at `step`. */
icosa_status boundary_given_at(const flow_domain *domain, const icosa_boundary *boundary,
                               const side_point *point, int64_t step, double given[GIVEN_FIELDS],
                               icosa_error *error);
