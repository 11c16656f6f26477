/* Reads the summaries of a study's runs, and estimates their errors. */
#include "base/error.h"
#include "study/study.h"

#include <math.h>

/* The share of a value that may be rounding, by the precision. */
static const double ROUNDING[] = {
    [ICOSA_DOUBLE] = 1e-12, [ICOSA_SINGLE] = 1e-6, [ICOSA_HALF] = 1e-5};

const icosa_result *result_of(const study_run *run, const char *name) {
  return find_result(&run->results, name, "");
}

error_estimate estimate_of(const study_run *run, const char *name) {
  const icosa_result *result = result_of(run, name);
  return result && run->estimates ? run->estimates[result - run->results.items]
                                  : (error_estimate){NAN, NAN, true};
}

static error_estimate estimate_in_set(const study *self, int set, const char *name) {
  grid_sequence grids = {.order = run_at(self, set, 0)->outcome.order};
  for (int level = 0; level < 3; level++) {
    const study_run *run = run_at(self, set, level);
    const icosa_result *result = result_of(run, name);
    if (!result) return (error_estimate){NAN, NAN, true};
    /* All grids must give the same kind of value. */
    const bool takes_mean = result_of(run_at(self, set, 0), name)->is_mean;
    grids.value[level] = takes_mean ? result->mean : result->last,
    grids.spacing[level] = run->outcome.spacing;
    /* The last value of a flow that is meant to change has no uncertainty in time. */
    grids.noise[level] = (takes_mean || run->outcome.seeks_steady ? result->uncertainty : 0) +
                         ROUNDING[self->options->solver.precision] * fabs(result->value);
  }
  return estimate_error(&grids);
}

static icosa_status list_columns(study *self, icosa_error *error) {
  g_autoptr(GPtrArray) listed = g_ptr_array_new();
  g_autoptr(GHashTable) names = g_hash_table_new(g_str_hash, g_str_equal);
  for (int leading = 1; leading >= 0; leading--)
    FOR_EACH_RUN (run, self)
      for (icosa_result *r = run->results.items; r < run->results.items + run->results.count; r++)
        if (r->is_main == leading && r->value != 0 && g_hash_table_add(names, r->name))
          g_ptr_array_add(listed, r);
  self->columns =
      (result_list){ARENA_NEW(&self->memory, icosa_result, listed->len), (int)listed->len};
  if (!self->columns.items) return OUT_OF_MEMORY(error);
  for (int i = 0; i < self->columns.count; i++)
    self->columns.items[i] = *(icosa_result *)listed->pdata[i];
  return ICOSA_OK;
}

icosa_status collect_results(study *self, icosa_error *error) {
  FOR_EACH_RUN (run, self) {
    run_outcome *outcome = &run->outcome;
    if (outcome->status == FINISHED && summary_read(&(folder){run->path.text, -1}, &self->memory,
                                                    &run->results, &outcome->error) != ICOSA_OK)
      outcome->status = FAILED, run->results.count = 0;
    if (run->level > 0 || self->grids < 3) continue;
    run->estimates = ARENA_NEW(&self->memory, error_estimate, run->results.count);
    if (!run->estimates) return OUT_OF_MEMORY(error);
    for (int i = 0; i < run->results.count; i++)
      run->estimates[i] = estimate_in_set(self, run->set, run->results.items[i].name);
  }
  return list_columns(self, error);
}
