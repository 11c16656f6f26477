/* Steps a problem in time and reads the flow back. One thread at a time may use a solver.
 * Once icosa_ranks_start has joined several ranks, all of them make every call. */
#ifndef ICOSA_SOLVER_H
#define ICOSA_SOLVER_H

#include "icosa/problem.h"

#include <stddef.h>

enum { ICOSA_MAX_THREADS = 1024 };

typedef enum { ICOSA_AUTO, ICOSA_CPU, ICOSA_CUDA, ICOSA_REFERENCE } icosa_backend;
typedef enum { ICOSA_DOUBLE, ICOSA_SINGLE } icosa_precision;

typedef struct {
  icosa_backend backend;
  icosa_precision precision; /* the reference back end always takes double */
  int threads;               /* default: all */
  const char *path;          /* one of icosa_backend_path; by default the fastest */
} icosa_options;

typedef enum {
  ICOSA_DENSITY,
  ICOSA_VELOCITY_X,
  ICOSA_VELOCITY_Y,
  ICOSA_VELOCITY_Z,
  ICOSA_PRESSURE,
  ICOSA_TEMPERATURE,
  ICOSA_MACH,
  ICOSA_SHOCK_SENSOR,
  /* These need gradients. */
  ICOSA_VORTICITY_X,
  ICOSA_VORTICITY_Y,
  ICOSA_VORTICITY_Z,
  ICOSA_VORTICITY, /* the magnitude in 3-D, the z component in 2-D */
  ICOSA_DILATATION,
  ICOSA_Q_CRITERION,
  ICOSA_SCHLIEREN, /* |grad rho| */
  /* These do not. */
  ICOSA_ADDED_VISCOSITY,   /* the dynamic viscosity that shock capturing adds */
  ICOSA_SOLID,             /* 0 in the fluid, 1/2 on the surface of a body and 1 within it */
  ICOSA_SUBGRID_VISCOSITY, /* dynamic */
  ICOSA_QUANTITIES
} icosa_quantity;

/* Volume means, then extremes over the nodes; both of the fluid alone. */
typedef struct {
  int64_t step;
  double time;
  double density, momentum[3], total_energy, kinetic_energy;
  double enstrophy, solenoidal_dissipation, dilatational_dissipation;
  double max_mach, min_density, min_temperature;
  double added_viscosity, added_dissipation; /* of shock capturing; volume means */
  double noise; /* the rms velocity in the cells' highest polynomials */
  double subgrid_viscosity, subgrid_dissipation;
} icosa_diagnostics;

/* The numbers that follow from a problem. */
typedef struct {
  char velocity_set[64];
  int dimensions, degree, equilibrium_order, populations;
  int nodes[3];
  int64_t node_count, steps;
  double time_step, cfl;
  double longest_shift;   /* in widths of the smallest cell */
  double relaxation_time; /* at density 1 and the reference temperature */
  double bytes_needed;
  /* What will run, with all that the automatic scheme has picked, and why; else "". */
  icosa_scheme scheme;
  double reference_temperature;
  char reason[240];
} icosa_derived;

typedef struct {
  icosa_derived derived;
  icosa_backend backend;
  icosa_precision precision;
  int threads, ranks;
  char device[128], path[32];
  size_t bytes_held; /* by this rank, on the device if there is one */
  size_t halo_bytes; /* that this rank sends per step */
  char remark[160];  /* on what bounds the device's speed, or "" */
} icosa_solver_info;

typedef struct icosa_solver icosa_solver;

/* Validates the problem and starts from the equilibrium of its initial state. */
ICOSA_API icosa_status icosa_solver_create(const icosa_problem *problem,
                                           const icosa_options *options, icosa_solver **solver,
                                           icosa_error *error);
ICOSA_API void icosa_solver_destroy(icosa_solver *solver);
ICOSA_API const icosa_solver_info *icosa_solver_describe(const icosa_solver *solver);

/* Several steps in one call are faster than one step in each of several, with the same result.
 * Stops with ICOSA_DIVERGED if a control of the mass or its flux meets a flow that has diverged. */
ICOSA_API icosa_status icosa_solver_advance(icosa_solver *solver, int64_t steps,
                                            icosa_error *error);

/* Returns ICOSA_DIVERGED, with `diagnostics` filled, if a node's state is not physical. */
ICOSA_API icosa_status icosa_solver_diagnose(icosa_solver *solver, icosa_diagnostics *diagnostics,
                                             icosa_error *error);

/* Evaluates every quantity at `count` points with the cells' polynomials. */
ICOSA_API icosa_status icosa_solver_probe(icosa_solver *solver, int count,
                                          const double (*points)[3],
                                          double (*values)[ICOSA_QUANTITIES], icosa_error *error);

typedef enum { ICOSA_AT_NODES, ICOSA_EQUALLY_SPACED } icosa_sampling;

/* The derived.nodes[axis] positions of a field's values. Equally spaced ones begin on the box's
 * lower side, and end on its upper one unless the axis is periodic. */
ICOSA_API void icosa_solver_positions(const icosa_solver *solver, int axis, icosa_sampling sampling,
                                      double *positions);

/* Fills `values` with derived.node_count values of each quantity in turn, with x running fastest.
 * Every rank gets the whole grid. */
ICOSA_API icosa_status icosa_solver_fields(icosa_solver *solver, int count,
                                           const icosa_quantity *quantities,
                                           icosa_sampling sampling, double *values,
                                           icosa_error *error);

/* What the flow does to a body now; per unit of depth in 2-D. The heat flows into the fluid. */
typedef struct {
  double force[3], torque[3], heat_flow;
} icosa_loads;

ICOSA_API icosa_status icosa_solver_loads(icosa_solver *solver, int body, icosa_loads *loads,
                                          icosa_error *error);

/* Writes a scheme as the keys of a case, and returns `text`. */
ICOSA_API const char *icosa_scheme_text(const icosa_scheme *scheme, int dimensions, char *text,
                                        size_t size);

ICOSA_API const char *icosa_backend_name(icosa_backend backend);
ICOSA_API const char *icosa_precision_name(icosa_precision precision);
ICOSA_API const char *icosa_quantity_name(icosa_quantity quantity);

/* ICOSA_OK if this machine can run the back end, else the reason why not. */
ICOSA_API icosa_status icosa_backend_available(icosa_backend backend, icosa_error *error);

/* The code paths of a back end that this machine can run; NULL past the last. */
ICOSA_API const char *icosa_backend_path(icosa_backend backend, int index);

/* Joins the other ranks if an MPI launcher started this process, and does nothing otherwise. Bad
 * input if a launcher started several that MPI cannot join. */
ICOSA_API icosa_status icosa_ranks_start(icosa_error *error);
ICOSA_API void icosa_ranks_stop(void);
ICOSA_API int icosa_rank(void);

/* Gives every rank the first failure among them, so that all can stop together. */
ICOSA_API icosa_status icosa_ranks_agree(icosa_status status, icosa_error *error);

#endif
