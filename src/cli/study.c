/* The command study. */
#include "commands.h"

#include "signals.h"

#include <glib.h>
#include <stdio.h>
#include <string.h>

static bool show_progress(void *folder, const icosa_study_progress *p) {
  if (p->run) printf("%7.1f s  %d/%d  %s: %s\n", p->seconds, p->ended, p->runs, p->run, p->status);
  if (p->finished) {
    printf("%s after %.1f s: %d of %d runs have finished, and %d failed\n",
           p->interrupted ? "interrupted" : "done", p->seconds, p->ended - p->failed, p->runs,
           p->failed);
    if (p->interrupted) puts("the same command continues the study");
    printf("results are in %s: study.csv is the table, and report.html has the curves\n",
           printable(folder).text);
  }
  return !stop_is_requested();
}

/* `words` gets the name and then the values, and owns them. */
static icosa_status parse_variation(const char *text, GPtrArray *words, icosa_variation *variation,
                                    icosa_error *error) {
  const char *values = strchr(text, '=');
  if (!values || values == text) return refuse(error, "--vary %s: write NAME=A,B,C", text);
  g_autofree char *joined = g_strdup_printf("%.*s,%s", (int)(values - text), text, values + 1);
  char **parts = g_strsplit(joined, ",", 0);
  g_ptr_array_add(words, parts);
  for (char **part = parts; *part; part++)
    g_strstrip(*part);
  *variation =
      (icosa_variation){parts[0], (int)g_strv_length(parts) - 1, (const char *const *)parts + 1};
  return ICOSA_OK;
}

icosa_status command_study(const arguments *given, icosa_error *error) {
  const char *overrides[MAX_ARGUMENTS], *varied[MAX_ARGUMENTS];
  icosa_variation variations[MAX_ARGUMENTS];
  icosa_study_plan plan = {given->operands[0],
                           NULL,
                           list_flag(given, "--set", overrides),
                           overrides,
                           list_flag(given, "--vary", varied),
                           .variations = variations};
  g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
  for (int i = 0; i < plan.variation_count; i++)
    PASS_ON(parse_variation(varied[i], words, &variations[i], error));
  g_autofree char *folder = output_folder(given, "_study");
  icosa_study_options options = {.folder = folder,
                                 .restart = flag_value(given, "--restart"),
                                 .overwrite = flag_value(given, "--overwrite"),
                                 .rewind = flag_value(given, "--rewind"),
                                 .on_progress = show_progress,
                                 .context = folder};
  PASS_ON(
      parse_count("--refine", flag_value(given, "--refine"), ICOSA_MAX_GRIDS, &plan.grids, error));
  PASS_ON(
      parse_count("--jobs", flag_value(given, "--jobs"), ICOSA_MAX_THREADS, &options.jobs, error));
  PASS_ON(parse_duration(flag_value(given, "--wall-time"), &options.wall_time, error));
  PASS_ON(parse_solver_options(given, &options.solver, error));
  PASS_ON(parse_precision(flag_value(given, "--precision"), &options.solver.precision, error));
  options.solver.on_warning = show_warning;
  catch_job_signals(), catch_keyboard();
  const icosa_status status = icosa_study(&plan, &options, error);
  /* The results are in the folder, even if nobody reads the log any more. */
  fflush(stdout), clearerr(stdout);
  return status;
}
