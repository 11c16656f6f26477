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
  FACE_OUTFLOW_AT_PRESSURE,
  FACE_EXTRAPOLATE,
  FACE_FAR_FIELD,
  FACE_FREE_STREAM, /* a far field that is the same everywhere and always, with no force */
  FACE_KINDS
} face_kind;

/* Sets of rules, as bits. */
enum {
  REFLECTING_FACES = 1 << FACE_SYMMETRY | 1 << FACE_WALL,
  CLOSED_FACES = (1 << FACE_PRESSURE) - 1,
  WALL_FACES = CLOSED_FACES & ~(1 << FACE_SYMMETRY),
  OPEN_FACES = (1 << FACE_KINDS) - 1 - CLOSED_FACES,
  OUTFLOW_FACES = 1 << FACE_OUTFLOW | 1 << FACE_OUTFLOW_AT_PRESSURE,
  CARRYING_FACES =
      OUTFLOW_FACES | 1 << FACE_FREE_STREAM, /* these store the incoming wave from step to step */
  DAMPING_FACES = 1 << FACE_PRESSURE | 1 << FACE_TOTAL_INFLOW | 1 << FACE_EXTRAPOLATE,
  MIRRORING_FACES = (1 << FACE_INFLOW) - 1 /* the others continue the last inner node */
};

/* Gas that enters faster than this Mach number takes its entropy and tangential velocity from
 * outside. Slower gas takes a mixture, so that a sound wave does not switch the rule back and
 * forth. */
#define FULL_ENTRY_MACH 0.02

/* The share of a node's departure from equilibrium that DAMPING_FACES return. A nearly inviscid
 * collision does not damp that departure, so with 0.9 or more it grows at the boundary. */
#define RETURNED_DEPARTURE 0.5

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

/* Where no stream leaves, the incoming wave is advected at this many times the speed of sound. That
 * is exact for sound at 48 degrees, as the plain rule is for sound at normal incidence (Higdon
 * 1986). */
#define SLANTING_SOUND 1.5

/* The rate at which that wave relaxes, divided by an outflow's rate. It was fitted on Tam and
 * Webb's pulse. */
#define PASSING_RELAXATION 3

/* The weight of the inner node in the wave's time derivative. 1/2 is the most accurate, but lets a
 * mode of the cell grow at the boundary. */
#define INNER_WEIGHT 0.2

/* Below this Mach number, a stream's direction does not count. */
#define STILL_MACH 0.01

/* A boundary layer begins to count where the shear is this many times the stretching, and counts
 * fully at twice that. */
#define THIN_LAYER_RATIO 10

/* Each line is X(icosa_boundary_type, its name in a case, its plainest rule, its keys...). */
#define BOUNDARY_TYPES(X)                                                                          \
  X(ICOSA_WALL, "wall", FACE_WALL, "velocity", "temperature", "heat_flux", "slip")                 \
  X(ICOSA_SYMMETRY, "symmetry", FACE_SYMMETRY, NULL)                                               \
  X(ICOSA_INFLOW, "inflow", FACE_INFLOW, "state")                                                  \
  X(ICOSA_OUTFLOW, "outflow", FACE_OUTFLOW, "pressure")                                            \
  X(ICOSA_FIXED_PRESSURE, "pressure", FACE_PRESSURE, "pressure", "temperature")                    \
  X(ICOSA_EXTRAPOLATE, "extrapolate", FACE_EXTRAPOLATE, NULL)                                      \
  X(ICOSA_FAR_FIELD, "far_field", FACE_FAR_FIELD, "state")                                         \
  X(ICOSA_TOTAL_INFLOW, "total_inflow", FACE_TOTAL_INFLOW, "pressure", "temperature")
