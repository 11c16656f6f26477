/* A flow problem as plain data, in any consistent units. Zero is the default of every optional
 * member. What a problem points to must outlive the solvers made from it. */
#ifndef ICOSA_PROBLEM_H
#define ICOSA_PROBLEM_H

#include "icosa/status.h"

#include <stdbool.h>
#include <stdint.h>

enum { ICOSA_MAX_ORDER = 8, ICOSA_MAX_CELLS = 1000000 };

/* If `pressure` is positive, it determines one other member: the temperature if only that is 0, and
 * otherwise the density. */
typedef struct {
  double density, velocity[3], temperature;
  double pressure;
} icosa_state;

/* Called from several OpenMP threads at once. `state` arrives with density 1, at rest and at the
 * reference temperature, which is 0 if the automatic scheme is to pick it. */
typedef icosa_status (*icosa_state_function)(void *context, const double position[3], double time,
                                             icosa_state *state, icosa_error *error);

/* A state that may vary. `function` gives it if there is one. Otherwise it is `uniform`, in which a
 * density or a temperature of 0 stands for the default. */
typedef struct {
  icosa_state uniform;
  icosa_state_function function;
  void *context;
  bool steady; /* `function` ignores the time */
} icosa_flow;

/* A number or a vector that varies in place or time. Unless `function` is NULL, it replaces the
 * constant of the same name. It is called from several OpenMP threads at once, with `value` zeroed.
 */
typedef struct {
  icosa_status (*function)(void *context, const double position[3], double time, double value[3],
                           icosa_error *error);
  void *context;
  bool steady; /* it ignores the time */
  /* If this is set, an acceleration is first called with `position` NULL. It must then return
   * ICOSA_OK only if its value at this time is the same everywhere. */
  bool may_be_uniform;
} icosa_formula;

typedef struct {
  double from, to;
  int cells;           /* 0 on the z axis of a 2-D grid */
  const double *edges; /* cells + 1 increasing positions, in place of `from` and `to` */
  /* In place of `cells`, to which it is rounded. With `edges`, the cells then follow the spacing of
   * those. */
  int nodes;
  /* If fine[0] < fine[1], `cells` or `nodes` cover that part alone. Beyond it, each cell is up to
   * `growth` times as wide as the one before; by default 1.15. */
  double fine[2], growth;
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
  double law_parameter;          /* Sutherland's S over `at_temperature`, or the exponent */
  double at_temperature;         /* the temperature at which dynamic_viscosity holds; by default the
                                    reference one */
  double sutherland_temperature; /* S itself, in place of `law_parameter` */
  bool has_bulk_viscosity;       /* without it, the gas has 5/3 - gamma */
  double bulk_viscosity;         /* over the dynamic viscosity */
} icosa_fluid;

/* Give either `stop` or `steps`, and at most one of `step`, `cfl` and `on_lattice`. A manual scheme
 * needs one of those three. */
typedef struct {
  double step;
  double cfl; /* the longest shift, in mean node spacings of the smallest cell */
  bool on_lattice;
  double stop;
  int64_t steps;
  /* icosa_run ends earlier once it estimates the velocity to be within this share of its largest
   * value of the steady flow. */
  double steady;
} icosa_time;

typedef enum {
  ICOSA_PERIODIC,
  ICOSA_WALL,
  ICOSA_SYMMETRY,
  ICOSA_INFLOW,
  ICOSA_OUTFLOW,
  ICOSA_FIXED_PRESSURE,
  ICOSA_EXTRAPOLATE,
  ICOSA_FAR_FIELD,
  ICOSA_TOTAL_INFLOW /* from a reservoir at `pressure` and `temperature` */
} icosa_boundary_type;

enum { ICOSA_MAX_PATCHES = 64, ICOSA_NO_LAYER = -1, ICOSA_MAX_LAYER = 64 };

typedef struct icosa_boundary {
  icosa_boundary_type type;
  double velocity[3]; /* of a wall, in its plane */
  double temperature; /* of a wall, which is adiabatic if this is 0; or of gas that enters at a
                         given pressure */
  icosa_flow state;   /* of an inflow or a far field */
  double pressure;    /* an outflow holds the initial pressure if this is 0 */
  double heat_flux;   /* through a wall without a temperature, into the fluid */
  icosa_formula velocity_formula, temperature_formula, pressure_formula, heat_flux_formula;
  /* A boundary may have several conditions. This one holds where `where` is not 0, and `next`
   * elsewhere. */
  icosa_formula where;
  const struct icosa_boundary *next;
  bool slip; /* a wall of a mesh exerts no friction */
  /* The cells of the absorbing layer beyond a far field or an outflow of a box. 0 has icosa pick
   * them, and ICOSA_NO_LAYER gives none. */
  int layer;
} icosa_boundary;

/* A layer along one boundary that relaxes the flow towards `state`. The rate grows with the square
 * of the depth, up to `strength` per unit of time. */
typedef struct {
  double width, strength;
  icosa_flow state;
} icosa_sponge;

enum { ICOSA_MAX_MESH_CELLS = 4000000, ICOSA_MAX_MESH_BOUNDARIES = 250 };

/* What holds on one group of a mesh's edges. */
typedef struct {
  /* The group's name, or its number as text. NULL takes all edges that no other entry does. */
  const char *name;
  icosa_boundary boundary;
  const char *with; /* the partner of a periodic group, unless the file states it */
  bool curved;      /* its straight edges are rounded between the corners */
  icosa_sponge sponge;
  int number;      /* if this is positive it picks the group, and `name` names only the outputs */
  bool is_body;    /* it writes surface_NAME.csv, and not wall_NAME.csv */
  double pivot[3]; /* of its torque */
} icosa_mesh_boundary;

/* A 2-D mesh from Gmsh or SU2, in place of the x and y axes and their boundaries. A z axis extrudes
 * it. */
typedef struct {
  const char *file;     /* NULL for a box */
  const char *contents; /* if this text is given, `file` only names it in messages */
  double scale;         /* default 1 */
  int refine;           /* splits each cell this many times along each direction; default 1 */
  int boundary_count;
  const icosa_mesh_boundary *boundaries;
} icosa_mesh;

/* Has Gmsh mesh the box around the problem's 2-D bodies. The axes x and y then need only their
 * ends. Of `mesh`, only `refine` applies. */
typedef struct {
  bool enabled;
  double size; /* the cells' length along the surfaces; by default a sixth of each shape's size */
  /* The path of an earlier run's mesh, which is taken if it was made for the same shapes. */
  const char *earlier_mesh;
} icosa_fitting;

/* The stream that coefficients refer to. There are none if `speed` is 0. */
typedef struct {
  double density, speed, length;
  /* By default it is the length in 2-D, the length times the span for an extruded mesh or outline,
   * and otherwise the square of the length. */
  double area;
  double pressure, temperature; /* by default those of the stream that the boundaries give */
  double center[3];             /* of the moment; without it, the point that the torque is about */
  bool has_center;
  double direction[3]; /* default x */
} icosa_reference;

/* A uniform force along a periodic axis that holds the volume mean of rho u at `value`. */
typedef struct {
  bool held;
  int axis;
  double value;
} icosa_mass_flux;

typedef enum {
  ICOSA_SPHERE,
  ICOSA_BOX,
  ICOSA_DISTANCE,
  ICOSA_STL,
  ICOSA_OUTLINE,
  ICOSA_VOXELS
} icosa_shape;

enum {
  ICOSA_MAX_BODIES = 255,
  ICOSA_MAX_TRIANGLES = 20000000,
  ICOSA_MAX_OUTLINE_POINTS = 100000,
  ICOSA_MAX_VOXELS = 2000000000
};

/* A solid. Its shape is scaled, turned about x, y and z in that order, and then moved. Its motion,
 * its spin and its torque are about its pivot. By default that is its middle, or the origin of a
 * distance function. */
typedef struct {
  const char *name; /* part of file names: letters, digits, '_' and '-' */
  icosa_shape shape;
  double center[3], radius; /* a circle in 2-D */
  double from[3], to[3];
  icosa_formula distance; /* negative inside */
  const char *file; /* an outline runs through a 3-D grid along z; voxels are in a .npy file */
  double scale;     /* default 1 */
  double rotate[3]; /* in degrees */
  double translate[3];
  double velocity[3], spin[3]; /* of the surface */
  double temperature;          /* without it, the surface has the heat flux */
  double heat_flux;            /* into the fluid */
  double pivot[3];             /* in the grid. If it is given, `rotate` turns about it too */
  bool has_pivot;
  bool slip; /* the surface exerts no friction */
  /* These depend on the time alone, and are called with `position` NULL. The last two move the body
   * from where it has been placed: it turns as by `rotate`, and is then shifted. */
  icosa_formula velocity_formula, spin_formula, heat_flux_formula;
  icosa_formula motion_rotate, motion_translate;
} icosa_body;

typedef enum {
  ICOSA_PICK_STREAMING,
  ICOSA_INTERPOLATION,
  ICOSA_PROJECTION,
  ICOSA_DAMPED
} icosa_streaming;
typedef enum { ICOSA_PICK_COLLISION, ICOSA_BGK, ICOSA_REGULARIZED, ICOSA_CENTRAL } icosa_collision;
typedef enum { ICOSA_PICK, ICOSA_ON, ICOSA_OFF } icosa_switch;

typedef enum { ICOSA_NO_SUBGRID, ICOSA_WALE, ICOSA_SMAGORINSKY } icosa_subgrid;

/* icosa picks each member from `streaming` to `consistent_start` that is 0, and also the time step
 * and the reference temperature if those are 0. */
typedef struct {
  int equilibrium_order; /* 2 to 4; by default the highest that the set carries */
  icosa_streaming streaming;
  icosa_collision collision;
  icosa_switch shock_capturing;
  icosa_switch positivity;
  icosa_switch viscosity_floor;  /* applies to the central collision with shock capturing */
  double frame[3];               /* the velocity that the set is centred on */
  icosa_switch consistent_start; /* start with the stress and heat flux of the initial gradients */
  bool frame_is_given;           /* set this to keep icosa from replacing a frame of 0 */
  /* With this, icosa picks nothing, as with `auto = false` in a case. Members that are 0 then give
   * the paper's scheme: interpolation, BGK, and every switch off except viscosity_floor. */
  bool manual;
  icosa_subgrid subgrid;
  double subgrid_constant; /* default 0.325 for WALE, and 0.1 for Smagorinsky's model */
} icosa_scheme;

enum { ICOSA_STATE_ARRAYS = 6 };

/* A flow on any rectilinear grid that covers the problem's. If the positions are the nodes of an
 * icosa grid, the values are read with that grid's polynomials. */
typedef struct {
  int counts[3];              /* a count of 1 means that the flow does not vary along the axis */
  const double *positions[3]; /* NULL: equally spaced over the box, without a periodic axis's end */
  /* Density, velocity (3), pressure and temperature, each with x running fastest, or NULL. */
  const double *values[ICOSA_STATE_ARRAYS];
  bool on_mesh; /* the values stand on the nodes of the problem's mesh, and need no positions */
} icosa_arrays;

/* A random velocity without divergence. Each shell of width dk = 2 pi / L, with L the box's longest
 * side, gets the energy E(k) dk. A seed gives the same modes on every grid. */
typedef struct {
  icosa_formula spectrum; /* E, with k as the position's x */
  uint64_t seed;
} icosa_turbulence;

typedef struct {
  const char *velocity_set; /* as for icosa_set_load; NULL has icosa pick it */
  int order;                /* 0 has icosa pick it; the axes of a box then need `nodes` */
  icosa_axis axes[3];
  icosa_fluid fluid;
  icosa_time time;
  icosa_flow initial;
  icosa_boundary boundaries[3][2]; /* by axis, then the lower and the upper side */
  icosa_sponge sponges[3][2];
  double acceleration[3];
  icosa_mass_flux mass_flux;
  icosa_scheme scheme;
  icosa_formula acceleration_formula;
  int body_count;
  const icosa_body *bodies; /* where two overlap, the deeper one holds */
  /* Either of these two may replace the function in `initial`. A density, pressure or temperature
   * in `initial.uniform` then overrides theirs, and its velocity is added to theirs. */
  const icosa_arrays *initial_arrays;
  const char *initial_file;    /* a run's folder, fields or checkpoint, or arrays in HDF5 */
  bool file_is_xyz;            /* those arrays are indexed [x, y, z], and not [z, y, x] */
  icosa_turbulence turbulence; /* added to the initial velocity */
  icosa_mesh mesh;
  icosa_fitting fitted;
  icosa_reference reference;
  double coarsening; /* makes the cells of the axes and of a fitted mesh this many times as long */
} icosa_problem;

#endif
