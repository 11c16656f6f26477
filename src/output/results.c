#include "output/results.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/text.h"
#include "output/result_names.h"

#include <ctype.h>
#include <glib.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The names in the folder's WRITTEN_LIST, as a set. */
static GHashTable *read_list(const folder *out) {
  GHashTable *names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
  g_autofree char *text = NULL;
  g_file_get_contents(path_in(out, WRITTEN_LIST).text, &text, NULL, NULL);
  for (char *rest = text; rest;)
    g_hash_table_add(names, g_strdup(strsep(&rest, "\r\n")));
  return names;
}

static bool lists(GHashTable *names, const char *name) {
  return g_hash_table_contains(names, name) || g_str_has_suffix(name, TEMPORARY_ENDING);
}

bool is_result(const folder *out, const file_path *path) {
  g_autoptr(GHashTable) names = read_list(out);
  return access(path->text, F_OK) == 0 && lists(names, strrchr(path->text, '/') + 1);
}

typedef struct {
  GHashTable *names;
  bool listed;
  entry_visitor visit;
  void *context;
} entry_filter;

static icosa_status filter_entry(const folder *out, const char *name, void *context,
                                 icosa_error *error) {
  const entry_filter *filter = context;
  return strcmp(name, WRITTEN_LIST) != 0 && lists(filter->names, name) == filter->listed
             ? filter->visit(out, name, filter->context, error)
             : ICOSA_OK;
}

/* Visits icosa's files, or with `listed` false all others. */
static icosa_status visit_files(const folder *out, bool listed, entry_visitor visit, void *context,
                                icosa_error *error) {
  g_autoptr(GHashTable) names = read_list(out);
  return visit_folder(out, filter_entry, &(entry_filter){names, listed, visit, context}, error);
}

static icosa_status refuse_result(const folder *out, const char *name, void *context,
                                  icosa_error *error) {
  (void)context;
  return BAD_INPUT(error,
                   "%s already holds the results of a run (%s); choose another --output, continue "
                   "with --restart, or replace them with --overwrite",
                   out->path, name);
}

static icosa_status refuse_clash(const folder *out, const char *name, void *outputs,
                                 icosa_error *error) {
  if (!run_writes(outputs, name)) return ICOSA_OK;
  return BAD_INPUT(
      error,
      "%s holds a file %s that icosa has not written, and this run would replace it; move "
      "the file, or choose another --output",
      out->path, name);
}

static bool is_same_file(const char *a, const char *b) {
  struct stat first, second;
  return a && stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

static bool run_reads(const icosa_setup *setup, const file_path *path) {
  const icosa_problem *problem = &setup->problem;
  bool reads = is_same_file(setup->name, path->text) ||
               is_same_file(problem->velocity_set, path->text) ||
               is_same_file(problem->initial_file, path->text) ||
               is_same_file(problem->mesh.file, path->text);
  for (int i = 0; i < problem->body_count; i++)
    reads |= is_same_file(problem->bodies[i].file, path->text);
  return reads;
}

static icosa_status remove_unless_read(const folder *out, const char *name, void *setup,
                                       icosa_error *error) {
  const file_path path = path_in(out, "%s", name);
  return run_reads(setup, &path) ? ICOSA_OK : remove_file(path, error);
}

static icosa_status print_name(const folder *out, const char *name, void *file,
                               icosa_error *error) {
  (void)out, (void)error;
  if (!g_str_has_suffix(name, TEMPORARY_ENDING)) fprintf(file, "%s\n", name);
  return ICOSA_OK;
}

static void fill_list(FILE *file, const void *out) {
  visit_files(out, true, print_name, file, &(icosa_error){0});
}

/* The run's copy of its initial flow is written again, but other results would be gone. */
static icosa_status refuse_to_remove_start(const folder *out, const char *name, void *context,
                                           icosa_error *error) {
  const char *start = ((const icosa_setup *)context)->problem.initial_file;
  if (strcmp(name, "case_as_run_initial.h5") == 0 ||
      !(is_same_file(start, out->path) || is_same_file(start, path_in(out, "%s", name).text)))
    return ICOSA_OK;
  return BAD_INPUT(error, "initial.file = %s: --overwrite would delete it; choose another --output",
                   start);
}

/* The status and the checkpoint go first, so that a kill leaves nothing that passes for a whole
 * run. */
static icosa_status remove_results(const folder *out, const icosa_setup *setup,
                                   icosa_error *error) {
  TRY(visit_files(out, true, refuse_to_remove_start, (void *)setup, error));
  TRY(remove_file(path_in(out, "status.txt"), error));
  TRY(remove_file(path_in(out, CHECKPOINT_NAME), error));
  TRY(visit_files(out, true, remove_unless_read, (void *)setup, error));
  const file_path list = path_in(out, WRITTEN_LIST);
  return access(list.text, F_OK) == 0 ? write_file(list, fill_list, out, error) : ICOSA_OK;
}

icosa_status results_prepare(const folder *out, folder_use use, const icosa_setup *setup,
                             const output_list *outputs, icosa_error *error) {
  TRY(list_unlisted_run(out, use == FOLDER_RESTART, outputs, error));
  if (use == FOLDER_FRESH) TRY(visit_files(out, true, refuse_result, NULL, error));
  const file_path checkpoint = path_in(out, CHECKPOINT_NAME);
  if (use == FOLDER_RESTART && !is_result(out, &checkpoint))
    TRY(list_as_written(&checkpoint, error));
  TRY(visit_files(out, false, refuse_clash, (void *)outputs, error));
  return use == FOLDER_OVERWRITE ? remove_results(out, setup, error) : ICOSA_OK;
}

typedef struct {
  const char *prefix, *extension;
  long long last_kept, *steps;
  int count;
} step_search;

/* -1 if the name is of another series. `*rest` is what follows the step. */
static long long step_in(const char *name, const char *prefix, char **rest) {
  const size_t length = strlen(prefix);
  if (strncmp(name, prefix, length) != 0 || name[length] != '_' ||
      !isdigit((unsigned char)name[length + 1]))
    return -1;
  const long long step = strtoll(name + length + 1, rest, 10);
  return **rest == '.' ? step : -1;
}

static icosa_status collect_step(const folder *out, const char *name, void *context,
                                 icosa_error *error) {
  (void)out;
  step_search *search = context;
  char *rest;
  const long long step = step_in(name, search->prefix, &rest);
  if (step < 0 || !fits_pattern(rest, search->extension)) return ICOSA_OK;
  long long *grown = heap_resize(search->steps, ((size_t)search->count + 1) * sizeof *grown);
  if (!grown) return OUT_OF_MEMORY(error);
  search->steps = grown;
  grown[search->count++] = step;
  return ICOSA_OK;
}

static int compare_steps(const void *a, const void *b) {
  return (*(const long long *)a > *(const long long *)b) -
         (*(const long long *)a < *(const long long *)b);
}

icosa_status folder_list_steps(const folder *out, const char *prefix, const char *extension,
                               long long **steps, int *count, icosa_error *error) {
  step_search search = {.prefix = prefix, .extension = extension};
  const icosa_status status = visit_files(out, true, collect_step, &search, error);
  if (search.count) qsort(search.steps, (size_t)search.count, sizeof *search.steps, compare_steps);
  *steps = search.steps, *count = search.count;
  return status;
}

static icosa_status remove_if_later(const folder *out, const char *name, void *context,
                                    icosa_error *error) {
  const step_search *search = context;
  char *rest;
  return step_in(name, search->prefix, &rest) > search->last_kept
             ? remove_file(path_in(out, "%s", name), error)
             : ICOSA_OK;
}

icosa_status folder_remove_after(const folder *out, const char *prefix, long long last_kept,
                                 icosa_error *error) {
  return visit_files(out, true, remove_if_later,
                     &(step_search){.prefix = prefix, .last_kept = last_kept}, error);
}
