/* The ways in which walls and mirrors can turn the velocities of a set on their path. They form a
 * group of permutations. */
#pragma once

#include "kernels/mesh/layout.h"
#include "mesh/quad.h"

enum { MAX_TURNS = 64 };

typedef struct {
  int count;
  uint8_t image[MAX_TURNS][ICOSA_MAX_VELOCITIES];
  uint8_t after[MAX_TURNS][MAX_TURNS]; /* the first turn after the second */
} turn_group;

/* It begins with the two turns that every set has. */
void turns_create(const icosa_set *set, turn_group *turns);

/* The reflection in a line along `tangent`, which it adds to the group. It gives -1 if the set is
 * not its own image in that line. */
int mirror_turn(const icosa_set *set, vector2 tangent, turn_group *turns);

int inverse_turn(const turn_group *turns, int turn);
