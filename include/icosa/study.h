/* A study: one case for every combination of some parameters, each on several grids. */
#ifndef ICOSA_STUDY_H
#define ICOSA_STUDY_H

#include "icosa/run.h"

enum { ICOSA_MAX_VARIED = 8, ICOSA_MAX_GRIDS = 8, ICOSA_MAX_STUDY_RUNS = 10000 };

/* A name that the case declares with param(), and the values that it is to take. */
typedef struct {
  const char *name;
  int count;
  const char *const *values;
} icosa_variation;

typedef struct {
  /* As for icosa_case_parse. */
  const char *name, *source;
  int override_count;
  const char *const *overrides;

  int variation_count;
  const icosa_variation *variations;
  int grids;                          /* the case's own, and coarser ones; default 1 */
  const icosa_arrays *initial_arrays; /* in place of the case's initial state, or NULL */
} icosa_study_plan;

typedef struct {
  int runs, ended, failed; /* the second includes the third */
  double seconds;
  /* The folder of a run that has just begun or ended, within the study's; or NULL. Its status is
   * "running", or the word in its row of study.csv. */
  const char *run, *status;
  bool finished, interrupted;
} icosa_study_progress;

typedef struct {
  /* These are as for a run. The threads are those of all runs together. Without `restart` or
   * `overwrite`, a study continues in a folder only if its case has not changed. */
  icosa_options solver;
  const char *folder;
  bool restart, overwrite, rewind;
  double wall_time;

  int jobs; /* the most runs at a time; by default one for each GPU, or else for each core */
  /* Called several times a second, and at the end. Returning false interrupts the study. */
  bool (*on_progress)(void *context, const icosa_study_progress *progress);
  void *context;
} icosa_study_options;

/* Runs a study, and writes study.csv and report.html. The runs are processes that it forks, unless
 * the caller has already used a GPU. A run that fails gives a warning, and the study fails only if
 * all do. It does not run on several ranks. */
ICOSA_API icosa_status icosa_study(const icosa_study_plan *plan, const icosa_study_options *options,
                                   icosa_error *error);

#endif
