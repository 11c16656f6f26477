/* The runs of a study, their cases and their folders. */
#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "lattice/velocity_set.h"
#include "study/study.h"

#include <string.h>
#include <strings.h>

int place_in_variation(const study *self, int set, int variation) {
  const icosa_variation *all = self->plan->variations;
  for (int later = variation + 1; later < self->plan->variation_count; later++)
    set /= all[later].count;
  return set % all[variation].count;
}

const char *value_in_set(const study *self, int set, int variation) {
  return self->plan->variations[variation].values[place_in_variation(self, set, variation)];
}

icosa_status load_set(const study *self, int set, icosa_case **loaded, icosa_error *error) {
  const icosa_study_plan *plan = self->plan;
  g_autoptr(GPtrArray) overrides = g_ptr_array_new_with_free_func(g_free);
  for (int i = 0; i < plan->override_count; i++)
    g_ptr_array_add(overrides, g_strdup(plan->overrides[i]));
  for (int v = 0; v < plan->variation_count; v++)
    g_ptr_array_add(overrides,
                    g_strdup_printf("%s=%s", plan->variations[v].name, value_in_set(self, set, v)));
  return icosa_case_parse(plan->name, plan->source, (int)overrides->len,
                          (const char *const *)overrides->pdata, loaded, error);
}

static icosa_status check_variation(const icosa_study_plan *plan, const icosa_variation *v,
                                    icosa_error *error) {
  if (v->count < 1 || v->count > ICOSA_MAX_STUDY_RUNS)
    return BAD_INPUT(error, "it needs from 1 to %d values", ICOSA_MAX_STUDY_RUNS);
  if (name_index(v->name, NAMES(STUDY_COLUMNS)) >= 0)
    return BAD_INPUT(error, "study.csv has a column of that name; rename the param");
  for (const icosa_variation *earlier = plan->variations; earlier < v; earlier++)
    if (strcasecmp(earlier->name, v->name) == 0) return BAD_INPUT(error, "it is varied twice");
  for (int i = 0; i < v->count; i++) {
    if (!*v->values[i]) return BAD_INPUT(error, "a value is empty");
    for (int j = 0; j < i; j++)
      if (strcmp(v->values[i], v->values[j]) == 0)
        return BAD_INPUT(error, "it has the value %s twice", v->values[i]);
  }
  return ICOSA_OK;
}

static icosa_status count_runs(study *self, icosa_error *error) {
  const icosa_study_plan *plan = self->plan;
  if (plan->grids < 0 || plan->grids > ICOSA_MAX_GRIDS)
    return BAD_INPUT(error, "--refine %d: must be from 1 to %d", plan->grids, ICOSA_MAX_GRIDS);
  if (plan->variation_count < 0 || plan->variation_count > ICOSA_MAX_VARIED)
    return BAD_INPUT(error, "--vary: %d params, and the limit is %d", plan->variation_count,
                     ICOSA_MAX_VARIED);
  self->grids = max_int(1, plan->grids), self->sets = 1;
  for (const icosa_variation *v = plan->variations; v < plan->variations + plan->variation_count;
       self->sets *= v++->count) {
    if (check_variation(plan, v, error) != ICOSA_OK)
      return error_add_context(error, "--vary %s", v->name), ICOSA_BAD_INPUT;
    if (self->sets * v->count * self->grids > ICOSA_MAX_STUDY_RUNS)
      return BAD_INPUT(error, "the study has more than the limit of %d runs", ICOSA_MAX_STUDY_RUNS);
  }
  return ICOSA_OK;
}

/* A name that has to be changed gets a few digits of its own. */
static char *name_of_set(const study *self, int set) {
  enum { LONGEST = 160 };
  g_autoptr(GString) name = g_string_new("");
  for (int v = 0; v < self->plan->variation_count; v++)
    g_string_append_printf(name, "%s=%s_", self->plan->variations[v].name,
                           value_in_set(self, set, v));
  g_autofree char *safe = g_strcanon(g_strndup(name->str, LONGEST),
                                     G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "_-+=.", '_'),
                  *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, name->str, -1);
  return strcmp(safe, name->str) == 0 ? g_strdup(safe) : g_strdup_printf("%s%.8s_", safe, digest);
}

static void digest_text(GChecksum *sum, const char *text) {
  g_checksum_update(sum, (const guchar *)text, (gssize)strlen(text) + 1);
}

static void digest_file(GChecksum *sum, const char *path) {
  g_autoptr(GMappedFile) file = path ? g_mapped_file_new(path, false, NULL) : NULL;
  if (file)
    g_checksum_update(sum, (const guchar *)g_mapped_file_get_contents(file),
                      (gssize)g_mapped_file_get_length(file));
}

/* Python writes a body's voxels to a file of a new name each time, which the dict's source then
 * holds. */
static void digest_source(const icosa_setup *setup, GChecksum *sum) {
  g_autoptr(GString) source = g_string_new(setup->source);
  for (const icosa_body *b = setup->problem.bodies;
       b < setup->problem.bodies + setup->problem.body_count; b++)
    if (b->shape == ICOSA_VOXELS) g_string_replace(source, b->file, "", 0);
  digest_text(sum, source->str);
}

static void digest_case(const study *self, const icosa_setup *setup, GChecksum *sum) {
  const icosa_problem *problem = &setup->problem;
  const icosa_arrays *arrays = self->plan->initial_arrays;
  digest_source(setup, sum);
  for (int i = 0; i < setup->override_count; i++)
    digest_text(sum, setup->overrides[i]);
  for (int i = 0; i < problem->body_count; i++)
    digest_file(sum, problem->bodies[i].file);
  digest_file(sum, problem->mesh.file), digest_file(sum, problem->initial_file);
  if (set_is_file(problem->velocity_set)) digest_file(sum, problem->velocity_set);
  for (int i = 0; arrays && i < ICOSA_STATE_ARRAYS; i++)
    if (arrays->values[i])
      g_checksum_update(sum, (const guchar *)arrays->values[i],
                        (gssize)sizeof(double) * arrays->counts[0] * arrays->counts[1] *
                            arrays->counts[2]);
  digest_text(sum, icosa_precision_name(self->options->solver.precision));
}

/* A set whose case does not load fails again as a run, which gives it its rows. */
static icosa_status list_set(study *self, int set, icosa_error *error) {
  g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
  g_autofree char *name = name_of_set(self, set);
  icosa_case *loaded;
  const icosa_status status = load_set(self, set, &loaded, error);
  if (loaded) digest_case(self, icosa_case_setup(loaded), sum);
  const icosa_time time = loaded ? icosa_case_setup(loaded)->problem.time : (icosa_time){0};
  icosa_case_free(loaded);
  for (int level = 0; level < self->grids; level++) {
    study_run *run = run_at(self, set, level);
    run->set = set, run->level = level,
    run->path = path_in(&self->out, "%sgrid%d", name, level + 1);
    run->limit = time.stop + (double)time.steps;
    run->name = strrchr(run->path.text, '/') + 1;
    g_strlcpy(run->digest, g_checksum_get_string(sum), sizeof run->digest);
  }
  return status;
}

icosa_status list_runs(study *self, icosa_error *error) {
  TRY(count_runs(self, error));
  self->runs = ARENA_NEW(&self->memory, study_run, self->sets * self->grids);
  if (!self->runs) return OUT_OF_MEMORY(error);
  bool loads = false;
  for (int set = self->sets; set-- > 0;)
    loads |= list_set(self, set, error) == ICOSA_OK;
  return loads ? ICOSA_OK : error->status;
}
