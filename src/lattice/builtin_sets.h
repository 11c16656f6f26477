/* The built-in velocity sets, each as one velocity per orbit of its symmetry group. */
#pragma once

typedef enum {
  MIRRORS,  /* any signs */
  CYCLIC,   /* any signs, and cyclic permutations of the axes */
  CUBIC,    /* any signs, and any permutation */
  TRIGONAL, /* all signs at once, and any permutation */
} set_symmetry;

typedef struct {
  double weight, velocity[3];
} orbit;

typedef struct {
  const char *name;
  int dimensions;
  set_symmetry symmetry;
  const orbit *orbits;
  int orbit_count;
} builtin_set;

enum { MAX_BUILTIN_SETS = 64 };

/* Those past the last have no name. */
extern const builtin_set builtin_sets[MAX_BUILTIN_SETS + 1];
