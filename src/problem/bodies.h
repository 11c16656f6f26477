/* The bodies in a domain: their checks, their images across periodic sides, and their surfaces. */
#pragma once

#include "icosa/run.h"
#include "problem/domain.h"

/* Checks the keys of a body that stands at this place among the problem's. */
icosa_status validate_body(const icosa_problem *problem, const icosa_body *body, int index,
                           icosa_error *error);

/* Puts the body's key before the message, and returns its status. */
icosa_status name_body(const icosa_problem *problem, int index, icosa_error *error);

/* Reads the shapes. Refuses a body that the grid would not see, or that leaves no fluid. */
icosa_status bodies_create(flow_domain *domain, icosa_error *error);

/* As solid_distance, before any motion. */
icosa_status body_distance(const flow_domain *domain, int body, vector p, double reach,
                           double *distance, icosa_error *error);

/* Gives a body's greatest extent along an axis that it does not span, and the number of nodes
 * across that. */
double body_size(const flow_domain *domain, int body, double *nodes);

/* The part of a body's bounding box that lies within the grid's. */
bounds extent_in_box(const flow_domain *domain, int body);

/* As solid_volume. An outline in 3-D and a distance function count only within the box. */
icosa_status measure_body(const flow_domain *domain, int body, icosa_body_size *size,
                          icosa_error *error);

bool is_in_fluid(const flow_domain *domain, vector p);

/* The greatest length of fluid on any of a sample of lines along an axis. */
double widest_passage(const flow_domain *domain, int axis);

/* As the body is placed, and without what changes with time. */
void surface_in_lattice(const flow_domain *domain, int body, vector p,
                        double surface[SURFACE_FIELDS]);

/* Whether the bodies' surfaces differ from place to place, or change with time. */
bool surfaces_vary(const icosa_problem *problem);
