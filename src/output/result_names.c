#include "output/result_names.h"

#include "base/error.h"
#include "base/text.h"
#include "output/pictures.h"

#include <glib.h>
#include <string.h>
#include <unistd.h>

#define RECORD "case_as_run?(_from_" STEP_PATTERN ")"

/* The files of every run that belong to no kind of output, and the copy of a body's file. */
static const char COMMON[] = "@(status.txt|report.html|summary.csv|" CHECKPOINT_NAME "|" RECORD
                             "@(.lua|_set.csv|_mesh|_mesh.geo|_initial.h5))";
static const char BODY_COPY[] = RECORD "_body_%s";

__attribute__((format(printf, 2, 0))) static bool is_file_of(const char *name, const char *format,
                                                             const char *owner) {
  char pattern[512];
  snprintf(pattern, sizeof pattern, format, owner);
  return fits_pattern(name, pattern);
}

bool run_writes(const output_list *outputs, const char *name) {
  FOR_EACH_OUTPUT (o, outputs)
    if (is_file_of(name, o->kind->files, o->name) ||
        (o->kind == &surface_output && is_file_of(name, BODY_COPY, o->name)))
      return true;
  return fits_pattern(name, COMMON);
}

/* Whether the file is named after one of the record's quoted strings, or after one of its keys. */
static bool record_accounts_for(const char *record, const char *name) {
  static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
  if ((strstr(record, "spectrum_every") && fits_pattern(name, "spectrum.csv")) ||
      (strstr(record, "statistics") && fits_pattern(name, "statistics.csv")))
    return true;
  if (strstr(record, "wall") && fits_pattern(name, "@(forces|wall)_[xyz]_m@(in|ax).csv"))
    return true;
  for (const char *quote = record; (quote = strpbrk(quote, "\"'")); quote++) {
    char word[80];
    const int length = (int)strspn(quote + 1, letters);
    if (quote[1 + length] != *quote) continue;
    snprintf(word, sizeof word, "%.*s", length, quote + 1);
    if (is_file_of(name, "@(forces|surface|probe)_%s.csv", word) ||
        is_file_of(name, BODY_COPY, word) || is_file_of(name, PICTURE_FILES, word))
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
  const output_list *outputs;
  const char *record;
} unlisted_run;

static icosa_status list_if_written(const folder *out, const char *name, void *context,
                                    icosa_error *error) {
  const unlisted_run *run = context;
  const file_path path = path_in(out, "%s", name);
  const bool is_series =
      fits_pattern(name, "@(diagnostics|spectrum|@(forces|surface|wall|probe)_*).csv");
  return (run_writes(run->outputs, name) || record_accounts_for(run->record, name)) &&
                 (!is_series || starts_with(path, "step,time,"))
             ? list_as_written(&path, error)
             : ICOSA_OK;
}

icosa_status list_unlisted_run(const folder *out, bool restart, const output_list *outputs,
                               icosa_error *error) {
  const file_path path = path_in(out, "case_as_run.lua");
  const bool has_record = starts_with(path, "-- icosa ");
  if (access(path_in(out, WRITTEN_LIST).text, F_OK) == 0 || !(has_record || restart))
    return ICOSA_OK;
  g_autofree char *record = NULL;
  if (has_record) g_file_get_contents(path.text, &record, NULL, NULL);
  return visit_folder(out, list_if_written, &(unlisted_run){outputs, record ? record : ""}, error);
}
