#include "mesh/turns.h"

#include "lattice/velocity_set.h"

#include <string.h>

/* Gives -1 if the group is full. */
static int find_or_add(turn_group *turns, const uint8_t image[ICOSA_MAX_VELOCITIES]) {
  for (int turn = 0; turn < turns->count; turn++)
    if (memcmp(turns->image[turn], image, ICOSA_MAX_VELOCITIES) == 0) return turn;
  if (turns->count == MAX_TURNS) return -1;
  memcpy(turns->image[turns->count], image, ICOSA_MAX_VELOCITIES);
  return turns->count++;
}

/* Adds every product, and fills in their table. */
static bool close_group(const icosa_set *set, turn_group *turns) {
  for (int known = 0; known < turns->count;) {
    known = turns->count;
    for (int pair = 0; pair < known * known; pair++) {
      uint8_t image[ICOSA_MAX_VELOCITIES] = {0};
      for (int i = 0; i < set->count; i++)
        image[i] = turns->image[pair / known][turns->image[pair % known][i]];
      const int product = find_or_add(turns, image);
      if (product < 0) return false;
      turns->after[pair / known][pair % known] = (uint8_t)product;
    }
  }
  return true;
}

void turns_create(const icosa_set *set, turn_group *turns) {
  *turns = (turn_group){.count = BOUNCE_BACK + 1};
  for (int i = 0; i < set->count; i++)
    turns->image[NO_TURN][i] = (uint8_t)i,
    turns->image[BOUNCE_BACK][i] = (uint8_t)set_reflection(set, i, 7);
  close_group(set, turns);
}

static int image_of(const icosa_set *set, int velocity, vector2 normal) {
  const double tolerance = 1e-8, *xi = set->velocity[velocity];
  const vector2 own = {xi[0], xi[1]}, wanted = point_plus(own, -2 * point_dot(own, normal), normal);
  for (int i = 0; i < set->count; i++)
    if (point_distance((vector2){set->velocity[i][0], set->velocity[i][1]}, wanted) +
            fabs(set->velocity[i][2] - xi[2]) + fabs(set->weight[i] / set->weight[velocity] - 1) <
        tolerance)
      return i;
  return -1;
}

int mirror_turn(const icosa_set *set, vector2 tangent, turn_group *turns) {
  uint8_t image[ICOSA_MAX_VELOCITIES] = {0};
  for (int i = 0; i < set->count; i++) {
    const int found = image_of(set, i, left_of(unit_along(tangent)));
    if (found < 0) return -1;
    image[i] = (uint8_t)found;
  }
  turn_group larger = *turns;
  const int turn = find_or_add(&larger, image);
  if (turn < turns->count) return turn;
  if (!close_group(set, &larger)) return -1;
  *turns = larger;
  return turn;
}

int inverse_turn(const turn_group *turns, int turn) {
  int inverse = 0;
  while (turns->after[inverse][turn] != NO_TURN)
    inverse++;
  return inverse;
}
