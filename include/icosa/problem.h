/* A flow problem as plain data, in any consistent units. Zero is the default of every optional
 * member. What a problem points to must outlive the solvers made from it. */
#ifndef ICOSA_PROBLEM_H
#define ICOSA_PROBLEM_H

#include "icosa/status.h"

#include <stdbool.h>
#include <stdint.h>

enum { ICOSA_MAX_ORDER = 8, ICOSA_MAX_CELLS = 1000000 };

typedef struct {
  double density, velocity[3], temperature;
} icosa_state;

/* Called from several OpenMP threads at once. `state` arrives with density 1, at rest and at the
 * reference temperature. */
typedef icosa_status (*icosa_state_function)(void *context, const double position[3], double time,
                                             icosa_state *state, icosa_error *error);

/* `function` if there is one, else `uniform`, in which a density or temperature of 0 stands for
 * the default. */
typedef struct {
  icosa_state uniform;
  icosa_state_function function;
  void *context;
  bool steady; /* `function` ignores the time */
} icosa_flow;

typedef struct {
  double from, to;
  int cells;           /* 0 on the z axis of a 2-D grid */
  const double *edges; /* cells + 1 increasing positions, in place of `from` and `to` */
} icosa_axis;

typedef enum { ICOSA_CONSTANT_VISCOSITY, ICOSA_SUTHERLAND, ICOSA_POWER_LAW } icosa_viscosity_law;

typedef struct {
  bool compressible;
  /* Isothermal. */
  double sound_speed, kinematic_viscosity;
  /* Compressible. */
  double gamma, prandtl, dynamic_viscosity, reference_temperature;
  double gas_constant; /* default 1 */
  icosa_viscosity_law viscosity_law;
  double law_parameter; /* Sutherland's S over the reference temperature, or the exponent */
} icosa_fluid;

/* One of `step`, `cfl` and `on_lattice`, and one of `stop` and `steps`. */
typedef struct {
  double step;
  double cfl; /* the longest shift, in mean node spacings of the smallest cell */
  bool on_lattice;
  double stop;
  int64_t steps;
} icosa_time;

typedef enum {
  ICOSA_PERIODIC,
  ICOSA_WALL,
  ICOSA_SYMMETRY,
  ICOSA_INFLOW,
  ICOSA_OUTFLOW
} icosa_boundary_type;

typedef struct {
  icosa_boundary_type type;
  double velocity[3]; /* of a wall, in its plane */
  double temperature; /* of a wall; 0 is adiabatic */
  icosa_flow state;   /* of an inflow */
} icosa_boundary;

/* A layer along one side that pulls the flow towards `state`, at a rate that grows with the square
 * of the depth, up to `strength` per unit of time. */
typedef struct {
  double width, strength;
  icosa_state state;
} icosa_sponge;

/* A uniform force along a periodic axis that holds the volume mean of rho u at `value`. */
typedef struct {
  bool held;
  int axis;
  double value;
} icosa_mass_flux;

typedef enum { ICOSA_INTERPOLATION, ICOSA_PROJECTION } icosa_streaming;
typedef enum { ICOSA_BGK, ICOSA_REGULARIZED } icosa_collision;

typedef struct {
  int equilibrium_order; /* 2 to 4; by default the highest that the set carries */
  icosa_streaming streaming;
  icosa_collision collision;
  bool shock_capturing;
} icosa_scheme;

typedef struct {
  const char *velocity_set; /* as for icosa_set_load */
  int order;
  icosa_axis axes[3];
  icosa_fluid fluid;
  icosa_time time;
  icosa_flow initial;
  icosa_boundary boundaries[3][2]; /* by axis, then the lower and the upper side */
  icosa_sponge sponges[3][2];
  double acceleration[3];
  icosa_mass_flux mass_flux;
  icosa_scheme scheme;
} icosa_problem;

#endif
