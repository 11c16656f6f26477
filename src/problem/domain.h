/* A validated problem with its whole grid, its scheme, its time step and its scales. Small, and the
 * same on every rank. */
#pragma once

#include "geometry/solid.h"
#include "icosa/sets.h"
#include "icosa/solver.h"
#include "input/random_field.h"
#include "input/sampled.h"
#include "kernels/physics/fields.h"
#include "lattice/axis.h"
#include "problem/choice.h"

/* What 1 in lattice units is in the case's. */
typedef struct {
  double density, speed, temperature, time;
} unit_scales;

typedef struct {
  arena memory;
  icosa_problem problem;      /* with the choice in it */
  scheme_choice given;        /* as the problem had it */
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
  double reserved_bytes; /* as in step_plan */
  bool path_is_optional;
} flow_domain;

/* Validates the problem and lays out its grid, which is enough to evaluate its states. Call
 * domain_free even if it fails. */
icosa_status domain_create(const icosa_problem *problem, icosa_precision precision,
                           flow_domain *domain, icosa_error *error);
void domain_free(flow_domain *domain);

/* The nodes of a cell. A streaming that is picked is never interpolation, except on the lattice. */
basis basis_of(const icosa_problem *problem);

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
