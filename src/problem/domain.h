/* A validated problem with its whole grid, its time step and its scales. Small, and the same on
 * every rank. */
#ifndef SOLVER_DOMAIN_H
#define SOLVER_DOMAIN_H

#include "icosa/sets.h"
#include "icosa/solver.h"
#include "kernels/physics/fields.h"
#include "lattice/axis.h"

/* What 1 in lattice units is in the case's. */
typedef struct {
  double density, speed, temperature, time;
} unit_scales;

typedef struct {
  arena memory;
  icosa_problem problem;
  icosa_set set;
  grid_axis axes[3];
  unit_scales unit;
  icosa_precision precision;
  int moments; /* how many of fields.h's the flow has */
  icosa_derived derived;
} flow_domain;

/* Call domain_free even if it fails. */
icosa_status domain_create(const icosa_problem *problem, icosa_precision precision,
                           flow_domain *domain, icosa_error *error);
void domain_free(flow_domain *domain);

/* tau - 1/2 in the reference state. */
double domain_viscosity(const flow_domain *domain);

/* 1 for an isothermal fluid. */
double domain_gamma(const flow_domain *domain);

/* The farthest that a population moves along an axis in one step. */
double domain_reach(const flow_domain *domain, int axis);

/* Evaluates a flow in lattice units, and refuses a state that is not physical. `key` names it. */
icosa_status domain_moments(const flow_domain *domain, const icosa_flow *flow, const char *key,
                            const double position[3], double time, double moments[STATE_MOMENTS],
                            icosa_error *error);

/* The position of a node of a grid or of a part of it. */
void node_position(const grid_axis *const axes[3], const int node[3], double position[3]);

typedef struct {
  double mean_density, max_mach, temperature[2]; /* lattice units */
} flow_survey;

/* Looks at the initial state on up to `per_axis` nodes along each axis. */
icosa_status domain_survey(const flow_domain *domain, int per_axis, flow_survey *survey,
                           icosa_error *error);

#endif
