/* The built-in velocity sets, each as one velocity per orbit of its symmetry group. */
#ifndef LATTICE_BUILTIN_SETS_H
#define LATTICE_BUILTIN_SETS_H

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

enum { BUILTIN_SETS = 14 };
extern const builtin_set builtin_sets[BUILTIN_SETS];

#endif
