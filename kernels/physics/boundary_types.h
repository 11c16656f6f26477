/* The types of boundary. Case files, the solver and the back ends all follow this. */
#pragma once

/* The rules of ghosts.h. */
typedef enum {
  FACE_SYMMETRY,
  FACE_WALL, /* at rest and adiabatic */
  FACE_MOVING_WALL,
  FACE_HEATED_WALL, /* by a given flux; it may move, as may the next */
  FACE_ISOTHERMAL_WALL,
  /* The open ones. */
  FACE_PRESSURE,
  FACE_TOTAL_INFLOW,
  FACE_INFLOW,
  FACE_OUTFLOW,
  FACE_EXTRAPOLATE,
  FACE_FAR_FIELD,
  FACE_KINDS
} face_kind;

/* Sets of rules, as bits. */
enum {
  REFLECTING_FACES = 1 << FACE_SYMMETRY | 1 << FACE_WALL,
  CLOSED_FACES = (1 << FACE_PRESSURE) - 1,
  WALL_FACES = CLOSED_FACES & ~(1 << FACE_SYMMETRY),
  OPEN_FACES = (1 << FACE_KINDS) - 1 - CLOSED_FACES,
  AVERAGING_FACES = 1 << FACE_INFLOW | 1 << FACE_OUTFLOW,    /* these keep a running mean */
  ABSORBING_FACES = 1 << FACE_OUTFLOW | 1 << FACE_FAR_FIELD, /* these may have a layer */
  DAMPING_FACES =
      1 << FACE_PRESSURE | 1 << FACE_TOTAL_INFLOW | 1 << FACE_INFLOW | 1 << FACE_EXTRAPOLATE,
  MIRRORING_FACES = (1 << FACE_OUTFLOW) - 1 /* the others continue the last inner node */
};

/* Gas that enters faster than this Mach number takes its entropy and tangential velocity from
 * outside. Slower gas takes a mixture, so that a sound wave does not switch the rule back and
 * forth. */
#define FULL_ENTRY_MACH 0.02

/* The share of a node's departure from equilibrium that DAMPING_FACES return. A nearly inviscid
 * collision does not damp that departure, so with 0.9 or more it grows at the boundary. */
#define RETURNED_DEPARTURE 0.5

/* Below this tau - 1/2 they drop a part of the stress too, which grows to these shares. */
#define DAMPING_VISCOSITY 0.01
#define LOST_STRESS 0.2
#define LOST_AT_INFLOW 0.5

/* Within about this of tau = 1, a collision leaves too little of the stress for an open boundary of
 * a mesh to tell what it was. */
#define ERASING_RANGE 0.05

/* No state that a set can carry has a larger |u|^2 + theta. */
#define MAX_PLAUSIBLE_ENERGY 25

/* With the limiter, an isothermal wall clamps the ratio of the gas's temperature to its own to this
 * factor. The ghost's density goes with the square of the ratio. */
#define MAX_WALL_TEMPERATURE_RATIO 2

/* Pressures that differ by this factor between a boundary and the gas inside mark a shock. */
#define SHOCK_PRESSURE_RATIO 1.5

/* An inflow's mean pressure stays within this share of the present one, and so its velocity within
 * this share of the given one. */
#define MAX_INFLOW_LAG 0.01

/* An inflow reflects the inner state about the given one while they differ by less than this, in
 * the Mach number and the relative temperature. From twice as much on, it imposes the given one. */
#define SMOOTH_INFLOW 0.25

/* A boundary layer begins to count where the shear is this many times the stretching, and counts
 * fully at twice that. */
#define THIN_LAYER_RATIO 10

/* Each line is X(icosa_boundary_type, its name in a case, its plainest rule, its keys...). */
#define BOUNDARY_TYPES(X)                                                                          \
  X(ICOSA_WALL, "wall", FACE_WALL, "velocity", "temperature", "heat_flux", "slip")                 \
  X(ICOSA_SYMMETRY, "symmetry", FACE_SYMMETRY, NULL)                                               \
  X(ICOSA_INFLOW, "inflow", FACE_INFLOW, "state")                                                  \
  X(ICOSA_OUTFLOW, "outflow", FACE_OUTFLOW, "pressure", "layer")                                   \
  X(ICOSA_FIXED_PRESSURE, "pressure", FACE_PRESSURE, "pressure", "temperature")                    \
  X(ICOSA_EXTRAPOLATE, "extrapolate", FACE_EXTRAPOLATE, NULL)                                      \
  X(ICOSA_FAR_FIELD, "far_field", FACE_FAR_FIELD, "state", "layer")                                \
  X(ICOSA_TOTAL_INFLOW, "total_inflow", FACE_TOTAL_INFLOW, "pressure", "temperature")
