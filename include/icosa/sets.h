/* Velocity sets: cubature rules for the Gaussian, scaled to sound speed 1. */
#ifndef ICOSA_SETS_H
#define ICOSA_SETS_H

#include "icosa/status.h"

enum { ICOSA_MAX_VELOCITIES = 256 };

/* Velocities 2k and 2k+1 are opposite. The one at rest, if there is one, comes last. */
typedef struct {
  char name[64];
  int dimensions, count;
  int degree;     /* every Gaussian moment up to it is exact */
  double scale;   /* the sound speed in the units of the file that it came from */
  double spacing; /* every component is a whole multiple of it; 0 for an off-lattice set */
  double weight[ICOSA_MAX_VELOCITIES];
  double velocity[ICOSA_MAX_VELOCITIES][3];
} icosa_set;

/* Gives the name of a built-in set, or NULL past the last. */
ICOSA_API const char *icosa_set_name(int index);

/* Loads a velocity set. It takes a built-in name in any letter case, or the path of a CSV file with
 * the columns w, x, y and in 3-D z. */
ICOSA_API icosa_status icosa_set_load(const char *name_or_path, icosa_set *set, icosa_error *error);

#endif
