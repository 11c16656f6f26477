/* The method of docs/method.md, one node at a time, as plainly as it can be written. It shares no
 * code with kernels/, so that each checks the other. */
#ifndef BACKEND_REFERENCE_PHYSICS_H
#define BACKEND_REFERENCE_PHYSICS_H

#include "plan/plan.h"

typedef struct {
  double f[ICOSA_MAX_VELOCITIES], g[ICOSA_MAX_VELOCITIES];
} populations;

typedef struct {
  double rho, u[3], theta;
} macroscopic;

macroscopic macroscopic_of(const step_plan *plan, const populations *p);
void equilibrium_of(const step_plan *plan, const macroscopic *state, populations *eq);
double viscosity_ratio(const step_plan *plan, const macroscopic *state);

/* `sponge` is the sum of the axes' tables at the node. Returns the shock sensor. */
double collide_node(const step_plan *plan, const double sponge[SPONGE_FIELDS], populations *p);

/* Makes a ghost from the inner node that it continues: the mirror image for a wall or symmetry
 * plane, the last one for an open face. `held` is that face's state. */
void make_ghost(const step_plan *plan, int axis, int side, const populations *inner,
                const macroscopic *held, populations *ghost);

#endif
