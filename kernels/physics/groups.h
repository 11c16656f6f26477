/* Velocities that differ only in their signs share the work of a collision. Sums and differences of
 * their populations each feed only the moments of one parity, and likewise on the way back. */
#pragma once

#include "icosa/sets.h"
#include "value.h"

enum { TERMS2 = 6, TERMS3 = 10 };

/* Axes are bits here. A pair is a velocity and its opposite; a group is a pair and its mirror
 * image, if it has one. */
typedef struct {
  unsigned flipped; /* the axes that the mirror flips, or 0 */
  unsigned absent;  /* along these the velocities are 0 */
} group_shape;

/* All but the last two have a mirror image. */
enum { IN_XY, IN_XZ, IN_YZ, ACROSS_Z, LONE_PAIR, AT_REST };

#define FLIPPED_IN(shape) ((shape) == IN_XY ? 2U : (shape) < LONE_PAIR ? 4U : 0U)
#define ABSENT_IN(shape) ((shape) == AT_REST ? 7U : (shape) < ACROSS_Z ? 4U >> (shape) : 0U)

/* Velocities 2k and 2k+1. The one at rest stands alone. */
typedef struct {
  real weight, xi[3], norm2;
  real hermite2[TERMS2], hermite3[TERMS3]; /* for a <= b <= c, in that order */
} velocity_pair;

/* The constants of the first pair serve both. */
typedef struct {
  int pair, image; /* `image` is the first array of the other pair */
  real turn; /* -1 if the image of the first pair's first velocity is the other's second, else 1 */
} velocity_group;

typedef struct {
  int end[AT_REST]; /* where each shape's groups end */
  velocity_group of[ICOSA_MAX_VELOCITIES / 2];
} velocity_groups;

/* What a loop over the groups hands to its body. */
typedef struct {
  velocity_pair p;
  int array[2];
  real turn;
} group_view;

INLINE real turn_of(const group_view *v, int pair) { return pair ? v->turn : 1; }
INLINE int pairs_in(const group_shape shape) { return shape.flipped ? 2 : 1; }
INLINE bool has_opposites(const group_shape shape) { return shape.absent != ABSENT_IN(AT_REST); }

#define WITH_GROUP(m, pair, image, turn, shape, f, ...)                                            \
  do {                                                                                             \
    const group_view view = {(m)->pairs[pair], {2 * (pair), image}, turn};                         \
    const group_shape its_shape = {FLIPPED_IN(shape), ABSENT_IN(shape)};                           \
    f(&view, its_shape, __VA_ARGS__);                                                              \
  } while (0)

#define FOR_GROUPS_IN(m, shape, f, ...)                                                            \
  NEVER_UNROLL                                                                                     \
  for (int k = (shape) ? (m)->groups.end[(shape) - !!(shape)] : 0; k < (m)->groups.end[shape];     \
       k++)                                                                                        \
  WITH_GROUP(m, (m)->groups.of[k].pair, (m)->groups.of[k].image, (m)->groups.of[k].turn, shape, f, \
             __VA_ARGS__)

/* Calls f(view, shape, ...) with the shape as a constant. Without the kind's `mirrors`, every pair
 * goes alone. */
#define FOR_EACH_GROUP(m, kind, f, ...)                                                            \
  do {                                                                                             \
    const int set_size = (kind).velocities ? (kind).velocities : (m)->velocities,                  \
              whole_pairs = set_size / 2;                                                          \
    if ((kind).mirrors) {                                                                          \
      FOR_GROUPS_IN(m, IN_XY, f, __VA_ARGS__);                                                     \
      FOR_GROUPS_IN(m, IN_XZ, f, __VA_ARGS__);                                                     \
      FOR_GROUPS_IN(m, IN_YZ, f, __VA_ARGS__);                                                     \
      FOR_GROUPS_IN(m, ACROSS_Z, f, __VA_ARGS__);                                                  \
      FOR_GROUPS_IN(m, LONE_PAIR, f, __VA_ARGS__);                                                 \
    } else if ((kind).velocities) {                                                                \
      UNROLL                                                                                       \
      for (int k = 0; k < (kind).velocities / 2; k++)                                              \
        WITH_GROUP(m, k, 0, 1, LONE_PAIR, f, __VA_ARGS__);                                         \
    } else {                                                                                       \
      ROLLED                                                                                       \
      for (int k = 0; k < whole_pairs; k++)                                                        \
        WITH_GROUP(m, k, 0, 1, LONE_PAIR, f, __VA_ARGS__);                                         \
    }                                                                                              \
    if (set_size % 2) WITH_GROUP(m, whole_pairs, 0, 1, AT_REST, f, __VA_ARGS__);                   \
  } while (0)

/* The parts of a function of velocity that the mirror keeps, and that it negates. */
typedef struct {
  value kept, negated;
} mirror_parts;

/* The compiler drops the sum with a negative zero, though not with a positive one. */
INLINE mirror_parts no_parts(void) {
  const mirror_parts none = {splat((real)-0.0), splat((real)-0.0)};
  return none;
}

/* Splits a function by its values at a velocity and at its image. */
INLINE mirror_parts parts_of(const value at[2], const group_shape shape) {
  const mirror_parts parts = {shape.flipped ? at[0] + at[1] : at[0],
                              at[0] - at[shape.flipped != 0]};
  return parts;
}

INLINE value at_pair(mirror_parts parts, int pair) {
  return pair ? parts.kept - parts.negated : parts.kept + parts.negated;
}

/* These two are for a polynomial that is odd along `odd_axes`, and is `factor` at the velocity. */
INLINE void add_to_moment(value *moment, real factor, mirror_parts parts, unsigned odd_axes,
                          const group_shape shape) {
  if (!(odd_axes & shape.absent))
    *moment += factor * (odd_axes & shape.flipped ? parts.negated : parts.kept);
}

INLINE void add_to_parts(mirror_parts *parts, real factor, value coefficient, unsigned odd_axes,
                         const group_shape shape) {
  if (odd_axes & shape.absent) return;
  if (odd_axes & shape.flipped)
    parts->negated += factor * coefficient;
  else
    parts->kept += factor * coefficient;
}
