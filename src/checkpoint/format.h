/* The layout of a checkpoint's short arrays. docs/checkpoint.md describes the whole file. */
#pragma once

enum { CHECKPOINT_FORMAT = 4 };

/* The array "state". */
enum {
  STATE_STEP,
  STATE_INTERRUPTED,
  STATE_MASS,
  STATE_PREVIOUS_FLUX,
  STATE_ACCELERATION,
  STATE_SIZE = STATE_ACCELERATION + 3
};

/* The array "scheme". The streaming and the collision count from 0 in it. */
enum {
  CHOICE_STREAMING,
  CHOICE_COLLISION,
  CHOICE_CAPTURING,
  CHOICE_POSITIVITY,
  CHOICE_NO_FLOOR,
  CHOICE_TEMPERATURE,
  CHOICE_SIZE
};

/* The array "watched", as members of a flow_history. Format 2 has the first eight. */
/* clang-format off */
#define WATCHED(X) \
  X(first_mass) X(first_energy) X(least_noise) X(worst_noise) X(worst_share) X(worst_time) \
  X(worst_growth) X(max_mach) X(first_contrast) X(calm_variation)
/* clang-format on */
enum { WATCHED_IN_FORMAT_2 = 8, WATCHED_NUMBERS = 10 };
