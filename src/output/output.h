/* The kinds of output. Each kind has a file in this folder, and a row in the table of kinds.c. */
#pragma once

#include "grid/view.h"
#include "icosa/run.h"
#include "storage/folder.h"

/* A step, as it stands in the pattern of a file's name. */
#define STEP_PATTERN "[0-9][0-9][0-9][0-9][0-9][0-9][0-9]+([0-9])"

/* A share of a step. Rounding must not put off an output whose time is a whole number of steps. */
#define TIME_SLACK 1e-6

/* One output of a run, such as one probe. */
typedef struct {
  const struct output_kind *kind;
  const folder *out;
  const icosa_output *wanted;
  void *state; /* shared by all outputs of the kind; it starts as zeros */

  /* The kind fills these in. */
  const char *name; /* of the probe, picture, body or boundary; or "" */
  int subject;      /* the number of that */
  double every;
} output;

/* `scratch` is freed after the call. */
typedef icosa_status output_writer(const output *o, const flow_view *view, arena *scratch,
                                   icosa_error *error);

/* The stages of writing, in their order. A checkpoint goes before the images, which may fill the
 * disk or take the job's last second. */
typedef enum { STAGE_SERIES, STAGE_SAMPLES, STAGE_IMAGES } output_stage;

typedef struct output_kind {
  output_stage stage;
  const char
      *files; /* a series's file, or else the pattern of the files; %s is the output's name */
  size_t state_size;

  /* Fills in the run's output of this number, or returns false if there are fewer. */
  bool (*find)(const flow_domain *domain, int number, output *o);
  output_writer *write; /* every rank calls it */

  /* Images need the following. */
  output_writer
      *make_up; /* writes those of a checkpoint's step, which the run may not have reached */
  icosa_status (*cut)(const output *o, double time_step, int64_t last_kept,
                      icosa_error *error); /* on rank 0 */
  /* Ends the writing in the background: if `waiting`, and else only if it is done. Every rank calls
   * it. */
  icosa_status (*finish)(void *state, bool waiting, icosa_error *error);
  void (*release)(void *state); /* however the run has ended */
} output_kind;

extern const output_kind diagnostics_output, forces_output, wall_output, surface_output,
    probe_output, spectrum_output, statistics_output, fields_output, picture_output;

typedef struct {
  output *items;
  int count;
} output_list;

/* Lists a run's outputs, in the order of the table. */
icosa_status list_outputs(const flow_domain *domain, const icosa_output *wanted, const folder *out,
                          arena *memory, output_list *list, icosa_error *error);

/* NOLINTBEGIN(bugprone-macro-parentheses): `o` is being declared */
#define FOR_EACH_OUTPUT(o, list)                                                                   \
  for (const output *o = (list)->items; (o) < (list)->items + (list)->count; (o)++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* For the `find` of a kind that has one output at most. */
static inline bool single_output(bool wanted, double every, int number, output *o) {
  o->every = every;
  return wanted && number == 0;
}
