#include "output/result_names.h"

#include "base/error.h"
#include "problem/require.h"
#include "problem/sides.h"

#include <fnmatch.h>
#include <glib.h>
#include <string.h>
#include <unistd.h>

#define STEP "[0-9][0-9][0-9][0-9][0-9][0-9][0-9]+([0-9])"
#define RECORD "case_as_run?(_from_" STEP ")"

/* Those of every run. */
static const char COMMON[] =
    "@(status.txt|report.html|diagnostics.csv|checkpoint.h5|fields.pvd|fields_" STEP
    "@(.vtr|.pvtr|.rank+([0-9]).vtr)|" RECORD "@(.lua|_set.csv|_initial.h5))";

/* Those of a body, a side, a probe or a picture, with %s for its name. */
#define OF_BODY "@(@(forces|surface)_%1$s.csv|" RECORD "_body_%1$s)"
#define OF_WALL "@(forces|wall)_%s.csv"
#define OF_PROBE "probe_%s.csv"
#define OF_PICTURE "picture_%s_@(" STEP ".png|range.txt)"

static bool matches(const char *name, const char *pattern) {
  return fnmatch(pattern, name, FNM_EXTMATCH) == 0;
}

__attribute__((format(printf, 2, 0))) static bool is_file_of(const char *name, const char *format,
                                                             const char *owner) {
  char pattern[512];
  snprintf(pattern, sizeof pattern, format, owner);
  return matches(name, pattern);
}

bool run_writes(const icosa_setup *setup, const char *name) {
  const icosa_output *output = &setup->output;
  bool writes = matches(name, COMMON) ||
                (output->spectrum_every > 0 && matches(name, "spectrum.csv")) ||
                (output->statistics.enabled && matches(name, "statistics?(_until_" STEP ").csv"));
  for (int i = 0; i < 6; i++)
    writes |= side_kinds(&setup->problem, i / 2, i % 2) & WALL_FACES &&
              is_file_of(name, OF_WALL, side_name(i / 2, i % 2));
  for (int i = 0; i < setup->problem.body_count; i++)
    writes |= is_file_of(name, OF_BODY, setup->problem.bodies[i].name);
  for (int i = 0; i < output->probe_count; i++)
    writes |= is_file_of(name, OF_PROBE, output->probes[i].name);
  for (int i = 0; i < output->picture_count; i++)
    writes |= is_file_of(name, OF_PICTURE, output->pictures[i].name);
  return writes;
}

/* Whether the file is named after one of the record's quoted strings, or after one of its keys. */
static bool record_accounts_for(const char *record, const char *name) {
  static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
  if ((strstr(record, "spectrum_every") && matches(name, "spectrum.csv")) ||
      (strstr(record, "statistics") && matches(name, "statistics.csv")))
    return true;
  if (strstr(record, "wall") && is_file_of(name, OF_WALL, "[xyz]_m@(in|ax)")) return true;
  for (const char *quote = record; (quote = strpbrk(quote, "\"'")); quote++) {
    char word[80];
    const int length = (int)strspn(quote + 1, letters);
    if (quote[1 + length] != *quote) continue;
    snprintf(word, sizeof word, "%.*s", length, quote + 1);
    if (is_file_of(name, OF_BODY, word) || is_file_of(name, OF_PROBE, word) ||
        is_file_of(name, OF_PICTURE, word))
      return true;
  }
  return false;
}

static bool starts_with(file_path path, const char *start) {
  char found[16] = "";
  FILE *file = fopen(path.text, "rb");
  if (!file) return false;
  const bool same = fread(found, 1, strlen(start), file) > 0 && strcmp(found, start) == 0;
  fclose(file);
  return same;
}

typedef struct {
  const icosa_setup *setup;
  const char *record;
} unlisted_run;

static icosa_status list_if_written(const folder *out, const char *name, void *context,
                                    icosa_error *error) {
  const unlisted_run *run = context;
  const file_path path = path_in(out, "%s", name);
  const bool is_series =
      matches(name, "@(diagnostics|spectrum|@(forces|surface|wall|probe)_*).csv");
  return (run_writes(run->setup, name) || record_accounts_for(run->record, name)) &&
                 (!is_series || starts_with(path, "step,time,"))
             ? list_as_written(&path, error)
             : ICOSA_OK;
}

icosa_status list_unlisted_run(const folder *out, bool restart, const icosa_setup *setup,
                               icosa_error *error) {
  const file_path path = path_in(out, "case_as_run.lua");
  const bool has_record = starts_with(path, "-- icosa ");
  if (access(path_in(out, WRITTEN_LIST).text, F_OK) == 0 || !(has_record || restart))
    return ICOSA_OK;
  g_autofree char *record = NULL;
  if (has_record) g_file_get_contents(path.text, &record, NULL, NULL);
  return visit_folder(out, list_if_written, &(unlisted_run){setup, record ? record : ""}, error);
}
