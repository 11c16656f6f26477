/* A validated problem with its whole grid, its scheme, its time step and its scales. Small, and the
 * same on every rank. */
#pragma once

#include "geometry/solid.h"
#include "grid/grid.h"
#include "icosa/sets.h"
#include "icosa/solver.h"
#include "input/random_field.h"
#include "input/sampled.h"
#include "kernels/physics/fields.h"
#include "problem/choice.h"

/* The lattice units, in the units of the case. */
typedef struct {
  double density, speed, temperature, time;
} unit_scales;

/* A number or a vector that the problem gives as a constant, or else as a formula. */
typedef struct {
  double constant[3];
  icosa_formula formula;
} given_value;

static inline bool is_given(const given_value *v) {
  return v->formula.function || v->constant[0] != 0 || v->constant[1] != 0 || v->constant[2] != 0;
}

static inline bool changes_with_time(const given_value *v) {
  return v->formula.function && !v->formula.steady;
}

/* An icosa_boundary, with each constant joined to its formula. */
typedef struct {
  icosa_boundary_type type;
  icosa_formula where;
  icosa_flow state;
  given_value velocity, temperature, pressure, heat_flux;
  bool slip;
  int layer;
  bool is_supersonic; /* an outflow that takes its pressure from the stream, and so extrapolates */
} boundary_condition;

/* A boundary of the grid, with what the problem gives for its name. */
typedef struct {
  const char *name;
  int number, axis, side;
  int count; /* of conditions; 0 on a periodic boundary */
  const boundary_condition *conditions;
  icosa_sponge sponge;
  const char *state_key, *sponge_key; /* for messages */
  bool is_body;
  vector pivot; /* of its torque */
} domain_boundary;

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is being declared */
#define FOR_EACH_BOUNDARY(b, domain)                                                               \
  for (const domain_boundary *b = (domain)->boundaries;                                            \
       (b) < (domain)->boundaries + (domain)->grid->boundary_count; (b)++)
#define FOR_EACH_CONDITION(c, b)                                                                   \
  for (const boundary_condition *c = (b)->conditions; (c) < (b)->conditions + (b)->count; (c)++)
/* NOLINTEND(bugprone-macro-parentheses) */

typedef struct {
  arena memory;
  icosa_problem problem;      /* with the choice in it */
  scheme_choice given;        /* as the problem had it */
  double default_temperature; /* for a state that gives none; 0 if each state must give one */
  icosa_set set;
  const flow_grid *grid;
  const char *mesh_script;                    /* that a fitted mesh was made from, or NULL */
  domain_boundary boundaries[MAX_BOUNDARIES]; /* by the grid's numbers */
  given_value acceleration;
  solid_shape *solids;         /* of the problem's bodies */
  sampled_flow *sampled_start; /* or NULL, as may be the next */
  random_field *turbulence;
  unit_scales unit;
  icosa_precision precision; /* of the arithmetic */
  bool stores_half;
  int moments; /* how many of the moments of fields.h the flow has */
  icosa_derived derived;
  double reserved_bytes; /* as in step_plan */
  bool path_is_optional;
  int mesh_lanes; /* as the back end that will run pads a layer of a cell */
} flow_domain;

/* Validates the problem, which must have its set and its order, and lays out its grid, which is
 * enough to evaluate its states. Call domain_free even if it fails. */
icosa_status domain_create(const icosa_problem *problem, icosa_precision precision,
                           flow_domain *domain, icosa_error *error);
void domain_free(flow_domain *domain);

/* Sets the scheme and the scales. A copy of a domain may be given another scheme; it must not be
 * freed. */
icosa_status domain_apply_scheme(flow_domain *domain, const scheme_choice *choice,
                                 icosa_error *error);

/* Gives a box its absorbing layers, once it has a scheme. */
icosa_status domain_add_layers(flow_domain *domain, const int cells[3][2], icosa_error *error);

static inline int64_t stepped_nodes(const icosa_derived *derived) {
  return derived->node_count + derived->layer_nodes;
}

/* 1 for an isothermal fluid, whose temperature is 1 and whose gas constant is then c^2. */
double domain_gamma(const flow_domain *domain);
double domain_gas_constant(const flow_domain *domain);

double domain_dynamic_viscosity(const flow_domain *domain, double density, double temperature);

/* Sutherland's S as a temperature. */
double domain_sutherland(const flow_domain *domain);

/* A gas whose 2/D - 1/Cv is smaller counts as monatomic. */
#define MIN_INNER_SHARE 0.01

/* As in step_plan. */
double domain_trace_excess(const flow_domain *domain);

/* tau - 1/2 in the reference state. */
double domain_viscosity(const flow_domain *domain);

/* How far a velocity of the set moves along an axis in one step, and by how much damped streaming
 * spreads that to each side. */
double domain_shift(const flow_domain *domain, int axis, double xi);
double domain_spread(const flow_domain *domain, int axis);

/* The farthest that streaming reads along an axis. */
double domain_reach(const flow_domain *domain, int axis);

typedef struct {
  double viscosity, conductivity;
} transport;

/* The fluid's own, plus what follows from the dynamic viscosities that shock capturing and a
 * subgrid model add. */
transport domain_transport(const flow_domain *domain, double density, double temperature,
                           double added, double subgrid);
