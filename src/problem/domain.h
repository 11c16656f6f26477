/* A validated problem with its whole grid, its scheme, its time step and its scales. Small, and the
 * same on every rank. */
#ifndef PROBLEM_DOMAIN_H
#define PROBLEM_DOMAIN_H

#include "geometry/solid.h"
#include "icosa/sets.h"
#include "icosa/solver.h"
#include "input/random_field.h"
#include "input/sampled.h"
#include "kernels/physics/fields.h"
#include "lattice/axis.h"

/* What 1 in lattice units is in the case's. */
typedef struct {
  double density, speed, temperature, time;
} unit_scales;

/* What may be picked for a problem, in place of what it gives. */
typedef struct {
  icosa_scheme scheme;
  double step, cfl; /* one of them, or neither on the lattice */
  double reference_temperature;
} scheme_choice;

typedef struct {
  arena memory;
  icosa_problem problem;      /* with the choice in it */
  double default_temperature; /* of a state that gives none; 0 if each must */
  icosa_set set;
  grid_axis axes[3];
  solid_shape *solids;         /* of the problem's bodies */
  sampled_flow *sampled_start; /* or NULL, as may be the next */
  random_field *turbulence;
  unit_scales unit;
  icosa_precision precision;
  int moments; /* how many of fields.h's the flow has */
  icosa_derived derived;
} flow_domain;

/* Validates the problem and lays out its grid, which is enough to evaluate its states. Call
 * domain_free even if it fails. */
icosa_status domain_create(const icosa_problem *problem, icosa_precision precision,
                           flow_domain *domain, icosa_error *error);
void domain_free(flow_domain *domain);

/* As the domain stands: as its problem gives it, or as it was last settled. */
scheme_choice domain_choice(const flow_domain *domain);

/* Sets the scheme and the scales. A copy of a domain can be settled otherwise, and is not freed. */
icosa_status domain_settle(flow_domain *domain, const scheme_choice *choice, icosa_error *error);

/* 1 for an isothermal fluid, whose temperature is 1 and whose gas constant is then c^2. */
double domain_gamma(const flow_domain *domain);
double domain_gas_constant(const flow_domain *domain);

double domain_dynamic_viscosity(const flow_domain *domain, double density, double temperature);

/* Sutherland's S as a temperature. */
double domain_sutherland(const flow_domain *domain);

/* tau - 1/2 in the reference state. */
double domain_viscosity(const flow_domain *domain);

/* How far a velocity of the set moves along an axis in one step, and by how much damped streaming
 * spreads that to each side. */
double domain_shift(const flow_domain *domain, int axis, double xi);
double domain_spread(const flow_domain *domain, int axis);

/* The farthest that streaming reads along an axis. */
double domain_reach(const flow_domain *domain, int axis);

/* The position of a node of the grid. */
void node_position(const flow_domain *domain, const int node[3], double position[3]);

#endif
