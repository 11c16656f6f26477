/* The members of a problem that icosa may pick. */
#pragma once

#include "icosa/problem.h"

typedef struct {
  icosa_scheme scheme;
  double step, cfl; /* at most one of them */
  double reference_temperature;
} scheme_choice;

scheme_choice choice_of(const icosa_problem *problem);
void apply_choice(const scheme_choice *choice, icosa_problem *problem);

/* Puts what `from` has into the members that `choice` leaves to be picked. */
void fill_open_keys(scheme_choice *choice, const scheme_choice *from, bool on_lattice);

static inline bool has_frame(const icosa_scheme *s) {
  return s->frame[0] != 0 || s->frame[1] != 0 || s->frame[2] != 0;
}

/* Whether the streaming is, or will be, interpolation. That is picked only on the lattice. */
static inline bool interpolates(const icosa_scheme *s, bool on_lattice) {
  return s->streaming ? s->streaming == ICOSA_INTERPOLATION : s->manual || on_lattice;
}

/* The names in a case file, without those of the values that mean "pick". */
extern const char *const streaming_names[], *const collision_names[], *const subgrid_names[];

typedef struct {
  char text[448];
} choice_text;

/* As `scheme = {...}, cfl = ..., reference_temperature = ...`, with numbers that read back exactly.
 */
choice_text text_of_choice(const scheme_choice *choice, int dimensions, bool compressible);
