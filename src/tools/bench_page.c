/* The benchmark's results as a web page. */
#include "icosa/tools.h"

#include "base/error.h"
#include "base/text.h"
#include "output/chart.h"
#include "output/page.h"

#include <glib.h>
#include <math.h>
#include <stdlib.h>

static double gops_of(const icosa_bench_result *r) { return r->arithmetic_roofline * r->peak_gops; }
static double operations_a_byte(const icosa_bench_result *r) {
  return gops_of(r) / (r->roofline * r->bandwidth_gbs);
}

static void print_roofline(FILE *file, const icosa_bench_result *results, int count,
                           icosa_precision precision) {
  g_autoptr(GArray) points = g_array_new(false, true, sizeof(double));
  double *x = &g_array_index(g_array_set_size(points, 2 * count), double, 0), *y = x + count;
  g_autoptr(GPtrArray) labels = g_ptr_array_new_with_free_func(g_free);
  const icosa_bench_result *machine = NULL;
  double least = INFINITY, most = 0;
  for (const icosa_bench_result *r = results; r < results + count; r++) {
    if (r->solver.precision != precision) continue;
    machine = r, x[labels->len] = operations_a_byte(r), y[labels->len] = gops_of(r);
    least = fmin(least, operations_a_byte(r)), most = fmax(most, operations_a_byte(r));
    g_ptr_array_add(labels,
                    g_strdup_printf("%s, order %d", r->solver.derived.velocity_set, r->order));
  }
  if (!machine) return;
  const double ridge = machine->peak_gops / machine->bandwidth_gbs,
               roof_x[] = {fmin(least, ridge) / 2, ridge, 2 * fmax(most, ridge)},
               roof_y[] = {roof_x[0] * machine->bandwidth_gbs, machine->peak_gops,
                           machine->peak_gops};
  const chart_curve curves[] = {{roof_x, roof_y, 3, .name = "roofline"},
                                {x, y, (int)labels->len, .name = "measured",
                                 .labels = (const char *const *)labels->pdata, .is_dotted = true}};
  g_autofree char *title = g_strdup_printf("Billions of multiply-adds a second, in %s precision",
                                           icosa_precision_name(precision));
  print_chart(file, &(chart){title, NULL, "multiply-adds for each byte moved", curves, 2,
                             .log_x = true, .log_y = true});
}

static void print_table(FILE *file, const icosa_bench_result *results, int count) {
  fputs("<div "
        "class=\"results\"><table>\n<tr><th>Set<th>Order<th>Precision<th>Nodes<th>MLUPS<th>Range<"
        "th>Share of the roofline<th>Scheme\n",
        file);
  for (const icosa_bench_result *r = results; r < results + count; r++) {
    const icosa_derived *d = &r->solver.derived;
    char scheme[320];
    fputs("<tr>", file);
    print_element(file, "td", d->velocity_set);
    fprintf(file, "<td>%d<td>%s<td>%lld<td>%.4g<td>%.4g to %.4g<td>%.2f", r->order,
            icosa_precision_name(r->solver.precision), (long long)d->node_count, r->mlups,
            r->mlups_min, r->mlups_max, fmax(r->roofline, r->arithmetic_roofline));
    print_element(file, "td", icosa_scheme_text(&d->scheme, d->dimensions, scheme, sizeof scheme));
  }
  fputs("</table></div>\n", file);
}

static void fill_page(FILE *file, const icosa_bench_result *results, int count) {
  const icosa_solver_info *s = &results->solver;
  begin_page(file, "icosa bench");
  fputs("<p>", file);
  print_text(file, s->device);
  fprintf(file, ", back end %s, threads %d, ranks %d, %.3g GB/s; icosa %s</p>\n",
          icosa_backend_name(s->backend), s->threads, s->ranks, results->bandwidth_gbs,
          icosa_version());
  begin_tiles(file, "Against the roofline", "");
  for (icosa_precision precision = 0; icosa_precision_name(precision); precision++)
    print_roofline(file, results, count, precision);
  end_tiles(file);
  print_table(file, results, count);
  end_page(file);
}

icosa_status icosa_bench_page(const icosa_bench_result *results, int count, const char *path,
                              icosa_error *error) {
  if (count < 1) return BAD_INPUT(error, "there are no results to plot");
  if (icosa_rank() != 0) return ICOSA_OK;
  char *text = NULL;
  size_t length;
  FILE *file = open_memstream(&text, &length);
  if (!file) return OUT_OF_MEMORY(error);
  const locale_t previous = c_locale_enter();
  fill_page(file, results, count);
  c_locale_leave(previous);
  g_autoptr(GError) failure = NULL;
  const bool filled = fclose(file) == 0,
             written = filled && g_file_set_contents(path, text, (gssize)length, &failure);
  free(text);
  return written  ? ICOSA_OK
         : filled ? SYSTEM_FAILURE(error, "cannot write %s: %s", path, failure->message)
                  : OUT_OF_MEMORY(error);
}
