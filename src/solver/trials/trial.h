/* Small problems that exercise a back end, and their comparison with the reference one. */
#pragma once

#include "icosa/tools.h"
#include "kernels/physics/boundary_types.h"

enum { TRIAL_MAX_CELLS = 64, TRIAL_MAX_MESH_CELLS = 6 };

typedef enum {
  TRIAL_PERIODIC,
  TRIAL_CHANNEL,
  TRIAL_CAVITY,
  TRIAL_OPEN,
  TRIAL_MIRRORED,
  TRIAL_DRIVEN,  /* pressures, walls, a force and a sponge that vary in place and time */
  TRIAL_PATCHED, /* several conditions on one boundary */
  TRIAL_STREAM,  /* far fields, and an outflow beside one of them */
  TRIAL_TUBE,    /* open along x alone */
  TRIAL_MIXED    /* as the trial's `mix` says */
} trial_sides;

typedef enum {
  TRIAL_NO_BODY,
  TRIAL_BALL,        /* at rest and adiabatic, in a tenth of the box */
  TRIAL_TWO_BODIES,  /* a spinning, heated ball, and a turned box that crosses a boundary */
  TRIAL_MOVING_BALL, /* the first, as it moves and turns */
  TRIAL_MOVING_BOX /* the two: the box moves and lets the fluid slip, and the ball's spin changes */
} trial_bodies;

typedef enum { TRIAL_ABSENT, TRIAL_CONSTANT, TRIAL_VARYING } trial_term;

typedef struct {
  unsigned kinds[3]
                [2];   /* each boundary's rules as bits, which share it in stripes; 0 if periodic */
  bool changing[3][2]; /* its values change with time */
  trial_term force, sponge;
} trial_mix;

typedef struct {
  const char *set;
  int order, cells[3];
  double cfl; /* 0 streams on the lattice */
  bool compressible, stretched, monatomic;
  bool rough; /* starts with a jump that the limiter must act on */
  trial_sides sides;
  icosa_viscosity_law law;
  trial_bodies bodies;
  icosa_scheme scheme; /* it is run as a manual one */
  uint64_t pauses;     /* bit n: the flow is read out after step n + 1 */
  double nudge;        /* the size of noise on the density of the back end under test */
  trial_mix mix;
  int layer;             /* the cells of the absorbing layers, on each side that can have one */
  int steps;             /* by default four or a few more */
  double bulk_viscosity; /* 0 for the gas's own */
  bool averages;         /* it ends by taking a mean of its states */
  bool no_graphs;
  bool mesh;        /* x and y are a warped mesh, which has triangles if it is `stretched` */
  bool slips;       /* its walls at rest slip */
  bool may_diverge; /* it is skipped if the reference diverges */
} trial;

/* Points into itself, so it must not be copied. */
typedef struct {
  icosa_problem problem; /* first, since it is the context of its functions */
  double nudge;
  double edges[3][TRIAL_MAX_CELLS + 1];
  icosa_boundary patches[6 * FACE_KINDS];
  /* Each condition's number on its boundary, how many that has, and whether they vary along z. */
  int stripes[6 * FACE_KINDS][3];
  icosa_body bodies[2];
  icosa_mesh_boundary groups[4];
  char mesh_text[1 << 15];
} trial_problem;

void trial_describe(const trial *t, trial_problem *described);

/* Compares a back end with the one `against`, which runs in double precision. */
icosa_status trial_run(const trial *t, const icosa_options *options, icosa_backend against,
                       icosa_selftest_result *result, icosa_error *error);

/* A trial in which the seed has picked everything, for 20 steps or more. */
trial random_trial(uint64_t seed);
