/* The members of a problem that icosa may pick. */
#ifndef PROBLEM_CHOICE_H
#define PROBLEM_CHOICE_H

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

typedef struct {
  char text[448];
} choice_text;

/* As `scheme = {...}, cfl = ..., reference_temperature = ...`, with numbers that read back exactly.
 */
choice_text text_of_choice(const scheme_choice *choice, int dimensions, bool compressible);

#endif
