/* Which condition holds where on a boundary, and what it gives there. kernels/physics/ghosts.h has
 * the rules that impose it. */
#pragma once

#include "kernels/physics/boundary_types.h"
#include "problem/domain.h"

face_kind rule_of(const flow_domain *domain, const boundary_condition *condition);
bool condition_changes(const boundary_condition *condition); /* with time */
bool boundary_changes(const domain_boundary *boundary);

/* Sets of rules, as bits: those of one boundary, of the boundaries across an axis, and of all. */
unsigned boundary_kinds(const flow_domain *domain, const domain_boundary *boundary);
unsigned kinds_across(const flow_domain *domain, int axis);
unsigned domain_kinds(const flow_domain *domain);

/* True if there is an acceleration or a held mass flux. */
bool domain_has_force(const flow_domain *domain);

/* True if no mass passes a boundary, and no sponge changes it. */
bool domain_is_closed(const flow_domain *domain);

/* The least distance between walls, doubled where one of them is a symmetry plane; 0 without walls.
 * On a mesh it is that of a channel with the same area and perimeter, or the size of the smallest
 * wall if that is less.
 */
double gap_between_walls(const flow_domain *domain);

typedef struct {
  const domain_boundary *boundary;
  double node[3];     /* the position of the node next to the boundary */
  double position[3]; /* the nearest point on the boundary itself */
  double normal[3];   /* outwards */
} boundary_point;

boundary_point boundary_point_at(const flow_domain *domain, const domain_boundary *boundary,
                                 const double node[3]);
boundary_point sampled_boundary_point(const flow_domain *domain, const node_sample *sample,
                                      int index);

icosa_status condition_holds(const boundary_condition *condition, const boundary_point *point,
                             bool *holds, icosa_error *error);

/* Finds the first condition that holds at a point. It is bad input if none does. */
icosa_status condition_at(const boundary_point *point, const boundary_condition **condition,
                          icosa_error *error);

typedef struct {
  icosa_state state;
  double heat_flux;
} boundary_values;

/* In the case's units. Values that the condition does not give come from the initial state. */
icosa_status boundary_values_at(const flow_domain *domain, const boundary_condition *condition,
                                const boundary_point *point, double time, boundary_values *values,
                                icosa_error *error);

/* The same, but with fixed placeholders for those, so that the initial state does not matter. */
icosa_status boundary_own_values_at(const flow_domain *domain, const boundary_condition *condition,
                                    const boundary_point *point, double time,
                                    boundary_values *values, icosa_error *error);

/* The values that the back end gets, in lattice units. */
icosa_status boundary_given_at(const flow_domain *domain, const boundary_condition *condition,
                               const boundary_point *point, double time, double given[GIVEN_FIELDS],
                               icosa_error *error);

/* In a supersonic stream, the subsonic part of a boundary layer has the pressure of the stream
 * above it. An outflow that held another would suck the layer out. So one that is given no pressure
 * holds none if the flow starts to leave most of it faster than sound. */
icosa_status mark_supersonic_outflow(const flow_domain *domain, const domain_boundary *boundary,
                                     boundary_condition *condition, icosa_error *error);
