/* A study's report.html. */
#include "output/page.h"

#include "base/numbers.h"
#include "output/chart.h"
#include "study/study.h"

#include <math.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): `column` is being declared */
#define FOR_EACH_MAIN(column, self)                                                                \
  for (const icosa_result *column = (self)->columns.items;                                         \
       (column) < (self)->columns.items + (self)->columns.count && (column)->is_main; (column)++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* The grids' estimate, or without that the uncertainty of a mean. */
static double bar_of(const study_run *run, const icosa_result *result) {
  const double error = estimate_of(run, result->name).error;
  return isnan(error) && result->is_mean ? result->uncertainty : error;
}

static void print_params(FILE *file, const study *self, int set) {
  fputs("<tr>", file);
  for (int v = 0; v < self->plan->variation_count; v++)
    print_element(file, set < 0 ? "th" : "td",
                  set < 0 ? self->plan->variations[v].name : value_in_set(self, set, v));
}

static void print_finest(FILE *file, const study *self) {
  fputs("<h2>Results</h2>\n<div class=\"results\"><table>\n", file);
  print_params(file, self, -1);
  FOR_EACH_MAIN (column, self)
    print_element(file, "th", column->name);
  for (int set = 0; set < self->sets; set++) {
    const study_run *run = run_at(self, set, 0);
    fputs("</tr>\n", file);
    print_params(file, self, set);
    FOR_EACH_MAIN (column, self) {
      const icosa_result *result = result_of(run, column->name);
      const error_estimate estimate = estimate_of(run, column->name);
      fputs("<td>", file);
      if (result) print_with_error(file, result->value, bar_of(run, result));
      if (!result) fputs(RUN_STATUS_NAMES[run->outcome.status], file);
      if (!estimate.is_asymptotic) fputs("<small class=\"doubt\">not asymptotic</small>", file);
      if (estimate.is_asymptotic && !isnan(estimate.order))
        fprintf(file, "<small>order %.1f</small>", estimate.order);
      if (result && result->drifts) fputs("<small class=\"doubt\">still drifts</small>", file);
      fputs("</td>", file);
    }
  }
  fprintf(file, "</tr></table></div>\n<p><small>%s</small></p>\n",
          self->grids >= 3
              ? "These are of the finest grid. A bar is the error that the three finest grids "
                "suggest, with the uncertainty of a mean or a steady state."
              : "An estimate of the grid's error needs --refine 3. A bar is only the uncertainty "
                "of a mean.");
}

static double number_in(const char *text) {
  char *end;
  const double number = g_ascii_strtod(text, &end);
  return *end ? NAN : number;
}

/* The curves run along the param with the most values, among those that are numbers. */
static int param_of_abscissa(const study *self) {
  const icosa_variation *all = self->plan->variations;
  int best = 0, most = 0;
  for (int v = 0; v < self->plan->variation_count; v++) {
    const int merit =
        all[v].count +
        (isnan(number_in(all[v].values[0])) || all[v].count < 2 ? 0 : ICOSA_MAX_STUDY_RUNS);
    if (merit > most) best = v, most = merit;
  }
  return best;
}

typedef struct {
  double place; /* the param's value, or its number in the list */
  int set;
} set_on_curve;

static const char *name_of_curve(const study *self, int set, int along, GPtrArray *owned) {
  GString *name = g_string_new("");
  for (int v = 0; v < self->plan->variation_count; v++)
    if (v != along)
      g_string_append_printf(name, "%s%s = %s", name->len ? ", " : "",
                             self->plan->variations[v].name, value_in_set(self, set, v));
  const bool is_empty = name->len == 0;
  g_ptr_array_add(owned, g_string_free(name, false));
  return is_empty ? NULL : owned->pdata[owned->len - 1];
}

static void *own(GPtrArray *owned, int count, size_t size) {
  g_ptr_array_add(owned, g_malloc0_n((gsize)count, size));
  return owned->pdata[owned->len - 1];
}

/* The curve through `first` and the sets that differ from it in that param alone. A result that is
 * NULL stands for the param. */
static chart_curve curve_of(const study *self, int first, int along, const char *const results[2],
                            GPtrArray *owned) {
  const icosa_variation *varied = &self->plan->variations[along];
  int stride = 1;
  for (int v = along + 1; v < self->plan->variation_count; v++)
    stride *= self->plan->variations[v].count;
  set_on_curve *sets = own(owned, varied->count, sizeof *sets);
  bool are_numbers = true;
  for (int i = 0; i < varied->count; i++)
    are_numbers &= isfinite(number_in(varied->values[i]));
  for (int i = 0; i < varied->count; i++)
    sets[i] =
        (set_on_curve){are_numbers ? number_in(varied->values[i]) : i + 1, first + i * stride};
  qsort(sets, (size_t)varied->count, sizeof *sets, compare_doubles);
  const char **labels = own(owned, varied->count, sizeof *labels);
  chart_curve curve = {.points = varied->count,
                       .name = name_of_curve(self, first, along, owned),
                       .labels = results[0] || !are_numbers ? labels : NULL};
  for (int upright = 0; upright < 2; upright++) {
    double *values = own(owned, varied->count, sizeof *values),
           *bars = own(owned, varied->count, sizeof *bars);
    for (int i = 0; i < varied->count; i++) {
      const study_run *run = run_at(self, sets[i].set, 0);
      const icosa_result *result = results[upright] ? result_of(run, results[upright]) : NULL;
      values[i] = result             ? result->value
                  : results[upright] ? NAN
                                     : sets[i].place,
      bars[i] = result ? bar_of(run, result) : 0;
      labels[i] = value_in_set(self, sets[i].set, along);
    }
    *(upright ? &curve.y : &curve.x) = values, curve.errors[upright] = bars;
  }
  return curve;
}

static void print_sweep(FILE *file, const study *self, const char *across, const char *up) {
  g_autoptr(GPtrArray) owned = g_ptr_array_new_with_free_func(g_free);
  const int along = param_of_abscissa(self);
  const char *param = self->plan->variations[along].name;
  chart_curve *curves = own(owned, self->sets, sizeof *curves);
  int count = 0;
  for (int set = 0; set < self->sets; set++)
    if (place_in_variation(self, set, along) == 0)
      curves[count++] = curve_of(self, set, along, (const char *[]){across, up}, owned);
  g_autofree char *title = across ? g_strdup_printf("Polar: %s, by %s", up, param) : g_strdup(up);
  print_chart(file, &(chart){title, NULL, across ? across : param, curves, .count = count});
}

static void print_sweeps(FILE *file, const study *self) {
  begin_tiles(file, "Curves", "");
  FOR_EACH_MAIN (column, self) {
    g_autofree char *drag = g_strconcat("cd", column->name + strlen("cl"), NULL);
    if (g_str_has_prefix(column->name, "cl_") && find_result(&self->columns, drag, ""))
      print_sweep(file, self, drag, column->name);
  }
  FOR_EACH_MAIN (column, self)
    print_sweep(file, self, NULL, column->name);
  end_tiles(file);
}

/* Of one set; several would hide each other's differences. */
static void print_convergence(FILE *file, const study *self) {
  begin_tiles(file, "From grid to grid", "");
  FOR_EACH_MAIN (column, self) {
    double nodes[ICOSA_MAX_GRIDS], values[ICOSA_MAX_GRIDS], bars[ICOSA_MAX_GRIDS] = {0};
    int count = 0;
    FOR_EACH_RUN (run, self) {
      const icosa_result *result = result_of(run, column->name);
      if (result)
        nodes[count] = run->outcome.node_count, values[count] = result->value,
        bars[count++] = bar_of(run, result);
    }
    print_chart(file,
                &(chart){column->name, NULL, "nodes",
                         &(chart_curve){nodes, values, count, .errors = {NULL, bars}}, .count = 1});
  }
  end_tiles(file);
}

static void print_runs(FILE *file, const study *self) {
  fputs("<h2>Runs</h2>\n<div class=\"results\"><table>\n", file);
  print_params(file, self, -1);
  fputs("<th>grid</th><th>nodes</th><th>status</th>", file);
  FOR_EACH_MAIN (column, self)
    print_element(file, "th", column->name);
  FOR_EACH_RUN (run, self) {
    const run_outcome *outcome = &run->outcome;
    fputs("</tr>\n", file);
    print_params(file, self, run->set);
    fprintf(file, "<td>%d</td><td>%.0f</td>", run->level + 1, outcome->node_count);
    if (outcome->status >= FINISHED && outcome->status <= DIVERGED)
      fprintf(file, "<td><a href=\"./%s/report.html\">%s</a></td>", run->name,
              RUN_STATUS_NAMES[outcome->status]);
    else
      print_element(file, "td", RUN_STATUS_NAMES[outcome->status]);
    FOR_EACH_MAIN (column, self) {
      const icosa_result *result = result_of(run, column->name);
      fputs("<td>", file);
      if (result) print_with_error(file, result->value, 0);
      fputs("</td>", file);
    }
  }
  fputs("</tr></table></div>\n", file);
}

typedef struct {
  const study *study;
  const warning_log *warnings;
} study_page;

static void print_warnings(FILE *file, const warning_log *warnings) {
  enum { MOST_SHOWN = 4 };
  int count = 0;
  for (const warning *w = warnings->first; w; w = w->next, count++) {
    if (count == MOST_SHOWN) fputs("<details><summary>More warnings</summary>\n", file);
    print_warning(file, w->text);
  }
  if (count > MOST_SHOWN) fputs("</details>\n", file);
}

static void fill_page(FILE *file, const void *context) {
  const study *self = ((const study_page *)context)->study;
  g_autofree char *title = g_strconcat("A study of ", self->plan->name, NULL);
  begin_page(file, title);
  print_warnings(file, ((const study_page *)context)->warnings);
  print_finest(file, self);
  if (self->sets > 1) print_sweeps(file, self);
  if (self->sets == 1 && self->grids > 1) print_convergence(file, self);
  print_runs(file, self);
  end_page(file);
}

icosa_status write_study_page(const study *self, const warning_log *warnings, icosa_error *error) {
  return write_file(path_in(&self->out, "report.html"), fill_page, &(study_page){self, warnings},
                    error);
}
