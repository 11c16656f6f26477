/* study.csv: a row for each run. */
#include "base/text.h"
#include "study/study.h"

#include <math.h>
#include <string.h>

/* A spreadsheet would take text that begins like a formula for one. */
static void print_field(FILE *file, const char *before, const char *text) {
  char *end;
  g_ascii_strtod(text, &end);
  g_autoptr(GString) field = g_string_new(*end && strchr("=+-@", *text) ? "'" : "");
  g_autofree char *printable = icosa_make_printable(g_strdup(text));
  g_string_append(field, printable);
  const bool quoted = strpbrk(text, ",\"");
  g_string_replace(field, "\"", "\"\"", 0);
  fprintf(file, quoted ? "%s\"%s\"" : "%s%s", before, field->str);
}

static void print_number(FILE *file, double number) {
  fputc(',', file);
  if (!isnan(number)) fprintf(file, "%.15g", number);
}

/* Without commas, so that the simplest readers can split the rows. */
static void print_message(FILE *file, const study_run *run) {
  g_autoptr(GString) message = g_string_new(run->outcome.error.message);
  for (int drifting = 0; drifting < 2; drifting++) {
    const char *opening = drifting ? "still drifting:" : "not in the asymptotic range:";
    for (const icosa_result *r = run->results.items; r < run->results.items + run->results.count;
         r++) {
      if (!r->is_main || !(drifting ? r->drifts : !estimate_of(run, r->name).is_asymptotic))
        continue;
      g_string_append_printf(message, "%s%s %s", *opening && message->len ? "; " : "", opening,
                             r->name);
      opening = "";
    }
  }
  print_field(file, ",", g_strdelimit(g_strdelimit(message->str, ",", ';'), "\"", '\''));
}

static void print_row(FILE *file, const study *self, const study_run *run) {
  const run_outcome *outcome = &run->outcome;
  for (int v = 0; v < self->plan->variation_count; v++)
    print_field(file, "", value_in_set(self, run->set, v)), fputc(',', file);
  fprintf(file, "%d,%.0f,%s", run->level + 1, outcome->node_count,
          RUN_STATUS_NAMES[outcome->status]);
  for (const icosa_result *column = self->columns.items;
       column < self->columns.items + self->columns.count; column++) {
    const icosa_result *result = result_of(run, column->name);
    const error_estimate estimate = estimate_of(run, column->name);
    print_number(file, result ? result->value : NAN);
    if (self->grids < 3) continue;
    print_number(file, estimate.error), print_number(file, estimate.order);
    print_number(file, isnan(estimate.error) ? NAN : (double)estimate.is_asymptotic);
  }
  print_number(file, outcome->end_time);
  print_field(file, ",", run->name);
  print_message(file, run);
  fputc('\n', file);
}

static void fill_table(FILE *file, const void *context) {
  const study *self = context;
  for (int v = 0; v < self->plan->variation_count; v++)
    print_field(file, "", self->plan->variations[v].name), fputc(',', file);
  fputs("grid_level,node_count,status", file);
  for (const icosa_result *column = self->columns.items;
       column < self->columns.items + self->columns.count; column++)
    for (const char *const *ending = self->grids < 3 ? NAMES("")
                                                     : NAMES("", "_error", "_order", "_asymptotic");
         *ending; ending++)
      fprintf(file, ",%s%s", column->name, *ending);
  fputs(",end_time,run_folder,message\n", file);
  FOR_EACH_RUN (run, self)
    print_row(file, self, run);
}

icosa_status write_study_table(const study *self, icosa_error *error) {
  return write_file(path_in(&self->out, "study.csv"), fill_table, self, error);
}
