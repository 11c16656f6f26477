#include "problem/choice.h"

#include "base/text.h"
#include "icosa/solver.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

scheme_choice choice_of(const icosa_problem *problem) {
  return (scheme_choice){problem->scheme, problem->time.step, problem->time.cfl,
                         problem->fluid.reference_temperature};
}

void apply_choice(const scheme_choice *choice, icosa_problem *problem) {
  problem->scheme = choice->scheme;
  problem->time.step = choice->step, problem->time.cfl = choice->cfl;
  problem->fluid.reference_temperature = choice->reference_temperature;
}

static void fill_switch(icosa_switch *open, icosa_switch from) {
  if (!*open) *open = from;
}

void fill_open_keys(scheme_choice *choice, const scheme_choice *from, bool on_lattice) {
  icosa_scheme *s = &choice->scheme;
  if (!s->streaming) s->streaming = from->scheme.streaming;
  if (!s->collision) s->collision = from->scheme.collision;
  fill_switch(&s->shock_capturing, from->scheme.shock_capturing);
  fill_switch(&s->positivity, from->scheme.positivity);
  fill_switch(&s->viscosity_floor, from->scheme.viscosity_floor);
  fill_switch(&s->consistent_start, from->scheme.consistent_start);
  if (!s->frame_is_given && !has_frame(s)) memcpy(s->frame, from->scheme.frame, sizeof s->frame);
  if (choice->step == 0 && choice->cfl == 0 && !on_lattice)
    choice->step = from->step, choice->cfl = from->cfl;
  if (choice->reference_temperature == 0)
    choice->reference_temperature = from->reference_temperature;
}

const char *const streaming_names[] = {"interpolation", "projection", "damped", NULL};
const char *const collision_names[] = {"bgk", "regularized", "central", NULL};
const char *const subgrid_names[] = {"none", "wale", "smagorinsky", NULL};

/* With as many digits as it takes to read back as the same number. */
static void append_exactly(char *text, size_t size, const char *before, double number) {
  char digits[32];
  snprintf(digits, sizeof digits, "%.15g", number);
  text_append(text, size, strtod(digits, NULL) == number ? "%s%.15g" : "%s%.17g", before, number);
}

static void append_frame(const icosa_scheme *s, int dimensions, char *text, size_t size) {
  for (int a = 0; a < dimensions; a++)
    append_exactly(text, size, a ? ", " : ", frame = {", s->frame[a]);
  text_append(text, size, "}");
}

const char *icosa_scheme_text(const icosa_scheme *s, int dimensions, char *text, size_t size) {
  if (size == 0) return text;
  const locale_t previous = c_locale_enter();
  snprintf(text, size, "{streaming = \"%s\", collision = \"%s\"",
           streaming_names[s->streaming ? (s->streaming - ICOSA_INTERPOLATION) % 3U : 0],
           collision_names[s->collision ? (s->collision - ICOSA_BGK) % 3U : 0]);
  if (s->shock_capturing == ICOSA_ON) text_append(text, size, ", shock_capturing = true");
  if (s->positivity == ICOSA_ON) text_append(text, size, ", positivity = true");
  if (s->collision == ICOSA_CENTRAL && s->shock_capturing == ICOSA_ON)
    text_append(text, size, ", viscosity_floor = %s",
                s->viscosity_floor == ICOSA_OFF ? "false" : "true");
  if (has_frame(s)) append_frame(s, dimensions, text, size);
  if (s->consistent_start == ICOSA_ON) text_append(text, size, ", consistent_start = true");
  if (s->subgrid) text_append(text, size, ", subgrid = \"%s\"", subgrid_names[s->subgrid % 3U]);
  text_append(text, size, "}");
  c_locale_leave(previous);
  return text;
}

choice_text text_of_choice(const scheme_choice *choice, int dimensions, bool compressible) {
  choice_text all = {"scheme = "};
  const size_t used = strlen(all.text);
  icosa_scheme_text(&choice->scheme, dimensions, all.text + used, sizeof all.text - used);
  if (choice->cfl > 0) append_exactly(all.text, sizeof all.text, ", cfl = ", choice->cfl);
  if (choice->step > 0) append_exactly(all.text, sizeof all.text, ", step = ", choice->step);
  if (compressible)
    append_exactly(all.text, sizeof all.text,
                   ", reference_temperature = ", choice->reference_temperature);
  return all;
}
