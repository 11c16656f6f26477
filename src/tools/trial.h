/* Small problems that exercise a back end, and their comparison with the reference one. */
#ifndef TOOLS_TRIAL_H
#define TOOLS_TRIAL_H

#include "icosa/tools.h"

enum { TRIAL_MOST_CELLS = 64 };

typedef enum {
  TRIAL_PERIODIC,
  TRIAL_CHANNEL,
  TRIAL_CAVITY,
  TRIAL_OPEN,
  TRIAL_MIRRORED,
  TRIAL_DRIVEN,  /* pressures, walls, a force and a sponge that vary in place and time */
  TRIAL_PATCHED, /* several boundaries on one side */
  TRIAL_STREAM,  /* sides that hold a wave, for as many steps as that takes to begin */
  TRIAL_TUBE     /* open along x alone */
} trial_sides;

typedef enum {
  TRIAL_NO_BODY,
  TRIAL_BALL,      /* at rest and adiabatic, in a tenth of the box */
  TRIAL_TWO_BODIES /* a spinning, heated ball, and a turned box that crosses a side */
} trial_bodies;

typedef struct {
  const char *set;
  int order, cells[3];
  double cfl; /* 0 streams on the lattice */
  bool compressible, stretched, monatomic;
  bool rough; /* starts with a jump that the limiter must act on */
  trial_sides sides;
  icosa_viscosity_law law;
  trial_bodies bodies;
  icosa_scheme scheme;
} trial;

/* Points into itself, so it must not be copied. */
typedef struct {
  icosa_problem problem;
  double edges[3][TRIAL_MOST_CELLS + 1];
  icosa_boundary patches[3];
  icosa_body bodies[2];
} trial_problem;

void trial_describe(const trial *t, trial_problem *described);
icosa_status trial_run(const trial *t, const icosa_options *options, icosa_selftest_result *result,
                       icosa_error *error);

#endif
