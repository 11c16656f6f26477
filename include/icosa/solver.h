/* Steps a problem in time and reads the flow back. One thread at a time may use a solver.
 * Once icosa_ranks_start has joined several ranks, all of them make every call. */
#ifndef ICOSA_SOLVER_H
#define ICOSA_SOLVER_H

#include "icosa/problem.h"

#include <stddef.h>

enum { ICOSA_MAX_THREADS = 1024 };

typedef enum { ICOSA_AUTO, ICOSA_CPU, ICOSA_CUDA, ICOSA_REFERENCE } icosa_backend;
/* Half precision needs a GPU. It stores the populations in 16 bits, and computes in single
 * precision. */
typedef enum { ICOSA_DOUBLE, ICOSA_SINGLE, ICOSA_HALF } icosa_precision;

/* docs/schemes.md says when each is given. */
typedef enum {
  /* Before the first step. */
  ICOSA_WARN_UNSTABLE,
  ICOSA_WARN_OUT_OF_REACH,
  ICOSA_WARN_KNUDSEN,
  ICOSA_WARN_COARSE_BODY,
  ICOSA_WARN_DOUBTFUL_VALUE,
  ICOSA_WARN_NO_EFFECT,
  ICOSA_WARN_MACHINE,
  /* Before or during the run. */
  ICOSA_WARN_MACH,
  ICOSA_WARN_OUTPUT,
  /* As the flow is stepped. */
  ICOSA_WARN_NOISE,
  ICOSA_WARN_MASS_RESTORED,
  ICOSA_WARN_MASS_DRIFT,
  ICOSA_WARN_ENERGY_DRIFT,
  ICOSA_WARN_MASS_FLUX,
  ICOSA_WARN_UNDERSHOOT,
  /* Before the first step, on a mesh. */
  ICOSA_WARN_MESH,
  /* At the end of a run. */
  ICOSA_WARN_NOT_STEADY,
  /* At the end of a study. */
  ICOSA_WARN_RUN_FAILED,
  ICOSA_WARN_NOT_ASYMPTOTIC
} icosa_warning_code;

/* Called on every rank, by the thread that has called icosa. `text` is valid until the function
 * returns. */
typedef void icosa_warning_function(void *context, icosa_warning_code code, const char *text);

typedef struct {
  icosa_backend backend;
  icosa_precision precision; /* the reference back end always takes double */
  int threads;               /* default: all */
  const char *path;          /* one of icosa_backend_path; by default the fastest */
  /* Gets each warning of icosa_check, of icosa_run and of a solver's calls, when it first arises.
   * icosa_run gives all of them once more when it ends, with their last figures. */
  icosa_warning_function *on_warning;
  void *warning_context;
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
  ICOSA_SUBGRID_VISCOSITY, /* the dynamic viscosity of the subgrid model */
  ICOSA_QUANTITIES
} icosa_quantity;

/* Volume means, followed by extremes over the nodes. Both leave out the bodies. */
typedef struct {
  int64_t step;
  double time;
  double density, momentum[3], total_energy, kinetic_energy;
  double enstrophy, solenoidal_dissipation, dilatational_dissipation;
  double max_mach, min_density, min_temperature;
  double added_viscosity, added_dissipation; /* of shock capturing; volume means */
  double noise; /* the rms velocity in the cells' highest polynomials */
  double subgrid_viscosity, subgrid_dissipation;
  double mass_restored; /* the share of a closed domain's mass that has been put back */
  double steady_error;  /* in a run with `time.steady`: its last estimate, or 1 while it has none */
} icosa_diagnostics;

/* The numbers that follow from a problem. */
typedef struct {
  char velocity_set[64];
  int dimensions, degree, equilibrium_order, populations;
  int nodes[3]; /* on a mesh: those of one layer, then 1, and then the layers along z */
  int64_t node_count, steps;
  double time_step, cfl;
  double longest_shift;   /* in widths of the smallest cell */
  double relaxation_time; /* at density 1 and the reference temperature */
  double bytes_needed;
  /* The scheme that will run, with `manual` set. Its shock_capturing, positivity and
   * consistent_start are 0 or ICOSA_ON. */
  icosa_scheme scheme;
  double reference_temperature;
  char reason[240]; /* why icosa has picked it; "" if the problem's scheme is manual */
  /* These are 0 on a box. The quality is the least ratio of a cell's Jacobians. */
  int mesh_cells, split_triangles;
  double mesh_quality;
  bool softens_start; /* a stream that would strike a wall at Mach 0.8 or more is turned near it */
  /* The absorbing layers beyond the sides of a box. `nodes` and `node_count` leave them out. */
  int layer_cells[3][2];
  int64_t layer_nodes;
  int order;
} icosa_derived;

typedef struct {
  icosa_derived derived;
  icosa_backend backend;
  icosa_precision precision;
  int threads, ranks;
  char device[128], path[32];
  size_t bytes_held; /* by this rank, on the device if there is one */
  size_t halo_bytes; /* that this rank sends per step */
  char remark[160];  /* a hint at what limits the device's speed, or "" */
} icosa_solver_info;

typedef struct icosa_solver icosa_solver;

/* Validates the problem, picks what its scheme leaves open, and sets up its initial state. Before
 * it takes a GPU, it compares a few steps of a similar problem there with the CPU's. */
ICOSA_API icosa_status icosa_solver_create(const icosa_problem *problem,
                                           const icosa_options *options, icosa_solver **solver,
                                           icosa_error *error);

/* Writes a checkpoint into a folder, in place of one that this call has written there before. It
 * refuses the folder of a run. */
ICOSA_API icosa_status icosa_solver_save(icosa_solver *solver, const char *folder,
                                         icosa_error *error);

/* As icosa_solver_create, but the solver continues from the checkpoint in a folder, which
 * icosa_solver_save or icosa_run has written for the same problem. */
ICOSA_API icosa_status icosa_solver_restore(const icosa_problem *problem,
                                            const icosa_options *options, const char *folder,
                                            icosa_solver **solver, icosa_error *error);

/* Frees a solver. NULL is allowed. */
ICOSA_API void icosa_solver_destroy(icosa_solver *solver);

/* Gives the derived numbers, the scheme and the device. They live as long as the solver. */
ICOSA_API const icosa_solver_info *icosa_solver_describe(const icosa_solver *solver);

/* Takes a number of steps. Several steps in one call are faster than one step in each of several
 * calls, with the same result. The flow is checked every 100 steps, and at the end of a call that
 * is 8 steps or more past the last check. A check may give warnings, and returns ICOSA_DIVERGED if
 * a node's state is not physical. The calls that read the flow always check it first. */
ICOSA_API icosa_status icosa_solver_advance(icosa_solver *solver, int64_t steps,
                                            icosa_error *error);

/* Waits for the steps that icosa_solver_advance has begun, which a GPU may still be running. Only a
 * caller that times the steps needs this: the calls that read the flow wait by themselves. */
ICOSA_API icosa_status icosa_solver_wait(icosa_solver *solver, icosa_error *error);

/* Gives the number of steps that the solver has taken. */
ICOSA_API int64_t icosa_solver_step(const icosa_solver *solver);

/* Gives the volume means and extremes of the flow. If a node's state is not physical, it still
 * fills `diagnostics`, and returns ICOSA_DIVERGED. */
ICOSA_API icosa_status icosa_solver_diagnose(icosa_solver *solver, icosa_diagnostics *diagnostics,
                                             icosa_error *error);

/* Evaluates every quantity at `count` points with the cells' polynomials. */
ICOSA_API icosa_status icosa_solver_probe(icosa_solver *solver, int count,
                                          const double (*points)[3],
                                          double (*values)[ICOSA_QUANTITIES], icosa_error *error);

typedef enum { ICOSA_AT_NODES, ICOSA_EQUALLY_SPACED } icosa_sampling;

/* Gives the derived.nodes[axis] positions of a field's values along an axis. Equally spaced ones
 * begin on the box's lower boundary, and end on its upper one unless the axis is periodic. On a
 * mesh, x and y each have derived.nodes[0] positions, one for each node of a layer. */
ICOSA_API void icosa_solver_positions(const icosa_solver *solver, int axis, icosa_sampling sampling,
                                      double *positions);

/* Gives the nodes that a solver of this problem will have along an axis, so that initial arrays can
 * be made on them. An order that is left out is taken as for a smooth flow. Call it with
 * `positions` NULL for the count alone. */
ICOSA_API icosa_status icosa_problem_positions(const icosa_problem *problem, int axis, int *count,
                                               double *positions, icosa_error *error);

/* Fills `values` with derived.node_count values of each quantity in turn, with x running fastest.
 * Every rank gets the whole grid. */
ICOSA_API icosa_status icosa_solver_fields(icosa_solver *solver, int count,
                                           const icosa_quantity *quantities,
                                           icosa_sampling sampling, double *values,
                                           icosa_error *error);

/* The volume that each node stands for, or its area in 2-D, in the order of icosa_solver_fields.
 * The sum of a field's values times these is its integral over the grid, bodies included. */
ICOSA_API void icosa_solver_weights(const icosa_solver *solver, double *weights);

/* What the flow does to a body or a boundary now; per unit of depth in 2-D. */
typedef struct {
  double force[3], torque[3], heat_flow; /* the heat flows into the fluid */
  double pressure_force[3], friction_force[3];
  double mass_flow; /* out of the domain */
  /* These are 0 without a reference, whose pressure they leave out. `cm` is positive nose up. */
  double cd, cl, cm, cd_pressure, cd_friction, cl_pressure, cl_friction;
} icosa_loads;

/* Gives the loads on a body, which goes by its index in the problem. */
ICOSA_API icosa_status icosa_solver_loads(icosa_solver *solver, int body, icosa_loads *loads,
                                          icosa_error *error);

/* The same for a body, a wall or an open boundary, which goes by the name in its
 * forces_NAME.csv. */
ICOSA_API icosa_status icosa_solver_loads_on(icosa_solver *solver, const char *name,
                                             icosa_loads *loads, icosa_error *error);

/* A row of surface_NAME.csv or wall_NAME.csv. The normal points into the fluid. */
typedef struct {
  double position[3], pressure, shear_stress[3], heat_flux, normal[3], area, temperature;
  double cp, cf, nusselt; /* 0 without a reference */
} icosa_surface_point;

/* Gives the points of a body or a wall, in order along it in 2-D. Free them with
 * icosa_surface_free. */
ICOSA_API icosa_status icosa_solver_surface(icosa_solver *solver, const char *name, int64_t *count,
                                            icosa_surface_point **points, icosa_error *error);

/* Frees the points of icosa_solver_surface. NULL is allowed. */
ICOSA_API void icosa_surface_free(icosa_surface_point *points);

/* Writes a scheme into `text` as the keys of a case, and returns `text`. */
ICOSA_API const char *icosa_scheme_text(const icosa_scheme *scheme, int dimensions, char *text,
                                        size_t size);

/* Gives the name of a back end, or NULL past the last. */
ICOSA_API const char *icosa_backend_name(icosa_backend backend);

/* Gives the name of a precision, or NULL past the last. */
ICOSA_API const char *icosa_precision_name(icosa_precision precision);

/* Gives the name that a quantity has in cases and files, or NULL past the last. */
ICOSA_API const char *icosa_quantity_name(icosa_quantity quantity);

/* Gives a warning's code as the program prints it, or NULL past the last. */
ICOSA_API const char *icosa_warning_name(icosa_warning_code code);

/* Returns ICOSA_OK if this machine can run the back end, and otherwise the reason why not. */
ICOSA_API icosa_status icosa_backend_available(icosa_backend backend, icosa_error *error);

/* Gives the name of one of the code paths that this machine can run, or NULL past the last. */
ICOSA_API const char *icosa_backend_path(icosa_backend backend, int index);

/* Joins the other ranks if an MPI launcher started this process, and does nothing otherwise. It
 * returns ICOSA_BAD_INPUT if a launcher started several processes that MPI cannot join. */
ICOSA_API icosa_status icosa_ranks_start(icosa_error *error);

/* Leaves the other ranks. Call it last. */
ICOSA_API void icosa_ranks_stop(void);

/* Gives the number of this rank, which is 0 without MPI. */
ICOSA_API int icosa_rank(void);

/* Gives every rank the first failure among them, so that all can stop together. */
ICOSA_API icosa_status icosa_ranks_agree(icosa_status status, icosa_error *error);

#endif
