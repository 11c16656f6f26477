/* What the parts of a study share. A set is one combination of the varied parameters, and has a run
 * on each grid. */
#pragma once

#include "base/warning_log.h"
#include "icosa/case.h"
#include "icosa/study.h"
#include "output/summary.h"

#include <glib.h>

typedef enum { WAITING, RUNNING, FINISHED, INTERRUPTED, DIVERGED, FAILED } run_status;

/* The columns of study.csv that are neither params nor results. */
#define STUDY_COLUMNS "grid_level", "node_count", "status", "end_time", "run_folder", "message"

extern const char *const RUN_STATUS_NAMES[];

/* What a run leaves in its folder for the study, and so for a later attempt at it. */
typedef struct {
  char digest[65]; /* of the case, files and precision of the last run that started there */
  run_status status;
  icosa_error error;
  char warnings[4096]; /* one a line, each after its code and a space */
  double node_count, end_time;
  double limit_reached; /* its case's `limit`, if it has run to that; else 0 */
  double spacing;       /* over that of the set's finest grid */
  int order;
  bool seeks_steady;
} run_outcome;

/* The discretisation error of one result on the finest grid. */
typedef struct {
  double error, order; /* NaN if they are not known */
  bool is_asymptotic;
} error_estimate;

typedef struct {
  int set, level; /* level 0 is the finest */
  const char *name;
  file_path path;
  char digest[65];
  double limit; /* time.stop, or time.steps */
  run_outcome outcome;
  bool continues; /* from its folder's checkpoint */
  result_list results;
  error_estimate *estimates; /* of each result, for the finest of three grids or more; or NULL */
} study_run;

typedef struct {
  const icosa_study_plan *plan;
  const icosa_study_options *options;
  arena memory;
  folder out;
  int sets, grids;
  study_run *runs; /* set by set, with the coarsest grid first */
  result_list
      columns; /* one result of each name that is not 0 throughout, with the main ones first */
} study;

static inline study_run *run_at(const study *self, int set, int level) {
  return &self->runs[(set + 1) * self->grids - 1 - level];
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `r` is being declared */
#define FOR_EACH_RUN(r, self)                                                                      \
  for (study_run *r = (self)->runs; (r) < (self)->runs + (ptrdiff_t)(self)->sets * (self)->grids;  \
       (r)++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* sets.c: the runs, their cases and their folders. The last parameter changes fastest. */
icosa_status list_runs(study *self, icosa_error *error);
int place_in_variation(const study *self, int set, int variation);
const char *value_in_set(const study *self, int set, int variation);
icosa_status load_set(const study *self, int set, icosa_case **loaded, icosa_error *error);

/* outcome.c */
icosa_status outcome_write(const study_run *run, icosa_error *error);
bool outcome_read(const study_run *run, run_outcome *outcome);
icosa_status outcome_remove(const study_run *run, icosa_error *error);

/* grids.c: puts the problem on one of the grids, with all that was picked for the finest. */
icosa_status coarsen_problem(icosa_problem *problem, const icosa_derived *finest, int level,
                             int grids, double *spacing, icosa_error *error);

/* worker.c: does one run, and writes its outcome. `goes_on` is asked now and then. */
typedef struct {
  const study_run *guess; /* or NULL */
  int threads;
  bool (*goes_on)(void *context);
  void *context;
} run_order;

void work_on(const study *self, study_run *run, const run_order *order);

/* schedule.c: does all runs that have not finished. */
icosa_status schedule_runs(study *self, icosa_study_progress *progress, icosa_error *error);

/* convergence.c. The arrays begin with the finest grid. `noise` is what else makes each value
 * uncertain. */
typedef struct {
  double value[3], spacing[3], noise[3];
  int order; /* of the cells */
} grid_sequence;

error_estimate estimate_error(const grid_sequence *grids);

/* results.c: reads the runs' summaries, and estimates their errors. */
icosa_status collect_results(study *self, icosa_error *error);

/* A run's result of this name, or NULL. */
const icosa_result *result_of(const study_run *run, const char *name);
error_estimate estimate_of(const study_run *run, const char *name);

/* table.c and page.c */
icosa_status write_study_table(const study *self, icosa_error *error);
icosa_status write_study_page(const study *self, const warning_log *warnings, icosa_error *error);
