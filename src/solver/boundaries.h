/* What the solver knows of each type of boundary. The rules at the nodes are in kernels/ghosts.h.
 */
#ifndef SOLVER_BOUNDARIES_H
#define SOLVER_BOUNDARIES_H

#include "plan/plan.h"
#include "problem/domain.h"

icosa_status check_boundary(const icosa_problem *problem, const icosa_set *set, int axis, int side,
                            icosa_error *error);

face_plan plan_face(const flow_domain *domain, int axis, int side);

typedef struct {
  bool open; /* mass passes a side, or a sponge changes it */
  bool walls;
  bool driven;   /* a wall moves or is isothermal */
  bool unsteady; /* an inflow changes with time */
} boundary_traits;

boundary_traits traits_of_boundaries(const icosa_problem *problem);

#endif
