#include "output/report.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "output/page.h"
#include "output/pictures.h"
#include "output/report_curves.h"
#include "output/results.h"
#include "output/series.h"

#include <glib.h>
#include <stdlib.h>

typedef struct {
  const folder *out;
  const icosa_setup *setup;
  const output_list *outputs;
  const icosa_progress *progress;
  const warning_log *warnings;
  const char *outcome;
  result_list results;
} report;

static void print_numbers(FILE *file, const icosa_progress *progress) {
  const icosa_solver_info *s = progress->solver;
  const icosa_derived *d = &s->derived;
  fputs("<div class=\"tiles\"><table>\n<tr><th>Velocity set</th>", file);
  print_element(file, "td", d->velocity_set);
  fprintf(file, "</tr><tr><th>Degree</th><td>%d, with an equilibrium of order %d</td></tr>\n",
          d->degree, d->equilibrium_order);
  fprintf(file, "<tr><th>Nodes</th><td>%d &times; %d &times; %d</td></tr>\n", d->nodes[0],
          d->nodes[1], d->nodes[2]);
  fprintf(file, "<tr><th>Time step</th><td>%.6g (CFL %.3g)</td></tr>\n", d->time_step, d->cfl);
  fprintf(file,
          "<tr><th>Relaxation time</th><td>%.6g</td></tr>\n</table><table>\n<tr><th>Device</th>",
          d->relaxation_time);
  print_element(file, "td", s->device);
  fprintf(file, "</tr><tr><th>Back end</th><td>%s (%s), %s</td></tr>\n",
          icosa_backend_name(s->backend), s->path, icosa_precision_name(s->precision));
  fprintf(file, "<tr><th>Ranks &times; threads</th><td>%d &times; %d</td></tr>\n</table><table>\n",
          s->ranks, s->threads);
  fprintf(file, "<tr><th>Steps</th><td>%lld to %lld, of %lld</td></tr>\n",
          (long long)progress->first_step, (long long)progress->step, (long long)d->steps);
  fprintf(file,
          "<tr><th>Wall time</th><td>%.1f s</td></tr>\n<tr><th>Throughput</th><td>%.3g MLUPS, "
          "output included</td></tr>\n",
          progress->seconds, progress->mlups);
  fprintf(file, "<tr><th>Version</th><td>icosa %s</td></tr>\n</table></div>\n", icosa_version());
}

static void print_scheme(FILE *file, const icosa_progress *progress) {
  const icosa_derived *d = &progress->solver->derived;
  char scheme[320];
  fputs("<p>Scheme: ", file);
  print_element(file, "code", icosa_scheme_text(&d->scheme, d->dimensions, scheme, sizeof scheme));
  if (*d->reason)
    fprintf(file, "with the reference temperature %g, picked because ", d->reference_temperature);
  print_text(file, d->reason);
  if (progress->mass_restored != 0)
    fprintf(file, "<br>Mass put back: %.2g of the whole", progress->mass_restored);
  fputs("</p>\n", file);
}

static void print_result(FILE *file, const icosa_result *result, bool is_steady, bool is_part) {
  fprintf(file, "<tr><t%c>", is_part ? 'h' : 'd');
  print_text(file, result->name);
  fprintf(file, "</t%c><td>", is_part ? 'h' : 'd');
  print_with_error(file, result->value, result->is_mean || is_steady ? result->uncertainty : 0);
  if (result->is_mean)
    fprintf(file, "</td><td>the mean from time %.4g to %.4g", result->from, result->to);
  else
    fprintf(file, "</td><td>%s time %.4g", is_steady ? "steady at" : "the last value, at",
            result->to);
  fputs("</td><td>", file);
  if (result->is_mean) fprintf(file, "rms %.3g", result->rms);
  if (result->is_mean && result->frequency > 0)
    fprintf(file, " at the frequency %.4g", result->frequency);
  if (result->drifts) fputs(" <span class=\"doubt\">still drifts</span>", file);
  fputs("</td></tr>\n", file);
}

/* A drag is followed by its two parts. */
static void print_results(FILE *file, const report *r) {
  int rows = 0;
  for (const icosa_result *result = r->results.items; result < r->results.items + r->results.count;
       result++) {
    if (!result->is_main) continue;
    if (rows++ == 0) fputs("<h2>Results</h2>\n<div class=\"results\"><table>\n", file);
    print_result(file, result, r->progress->is_steady, false);
    for (const char *const *name = NAMES("cd_pressure", "cd_friction");
         *name && g_str_has_prefix(result->name, "cd_"); name++) {
      const icosa_result *part = find_result(&r->results, *name, result->name + strlen("cd_"));
      if (part) print_result(file, part, r->progress->is_steady, true);
    }
  }
  if (rows > 0) fputs("</table></div>\n", file);
}

/* An output that has nothing to show gets no heading either. */
static void print_series(FILE *file, const report *r, const output_kind *kind, const char *title,
                         curve_printer print) {
  FOR_EACH_OUTPUT (o, r->outputs) {
    char *figures = NULL;
    size_t size = 0;
    FILE *aside = o->kind == kind ? open_memstream(&figures, &size) : NULL;
    if (!aside) continue;
    const file_path path = series_path(o);
    arena memory = {0};
    series_table table;
    icosa_error error;
    const bool is_profile = print == print_surface ||
                            (kind == &probe_output && o->wanted->probes[o->subject].points > 1);
    if (series_read(&path, is_profile, &memory, &table, &error) == ICOSA_OK)
      print(aside, o, &table, &r->results);
    else
      print_element(aside, "p", error.message);
    arena_free(&memory);
    fclose(aside);
    if (size > 0) begin_tiles(file, title, o->name), fputs(figures, file), end_tiles(file);
    free(figures);
  }
}

static void print_base64(FILE *file, FILE *source) {
  guchar block[3 * 1024]; /* a multiple of 3 needs no padding */
  for (size_t count; (count = fread(block, 1, sizeof block, source)) > 0;) {
    g_autofree char *digits = g_base64_encode(block, count);
    fputs(digits, file);
  }
}

enum { MAX_SHOWN = 40, RESTING_FRAMES = 8 };

/* Frame 0 is the still picture, which lies under the others. */
static void print_image(FILE *file, const report *r, const icosa_picture *picture, long long step,
                        int frame, int frames) {
  const double seconds_a_frame = 0.25;
  FILE *source = fopen(picture_path(r->out, picture, step).text, "rb");
  if (!source) return;
  fprintf(file, "<img alt=\"%s at step %lld\" ", icosa_quantity_name(picture->quantity), step);
  if (frame > 0)
    fprintf(file, "style=\"animation:frame%d %gs %gs step-end infinite\" ", frames,
            seconds_a_frame * frames, seconds_a_frame * (RESTING_FRAMES + frame - 1));
  fputs("src=\"data:image/png;base64,", file);
  print_base64(file, source);
  fputs("\">\n", file);
  fclose(source);
}

/* The last picture shows first. If there are more than that and the first, they then play in a
 * loop, which needs no script. */
static void print_pictures(FILE *file, const report *r, const icosa_picture *picture) {
  long long *steps;
  int count;
  folder_list_steps(r->out, prefix_of_picture(picture).text, ".png", &steps, &count,
                    &(icosa_error){0});
  const int shown = min_int(count, count > 2 ? MAX_SHOWN : 1), frames = shown + RESTING_FRAMES;
  fputs("<figure class=\"series\">\n", file);
  if (shown > 1) fputs("<input type=\"checkbox\" title=\"pause\">\n", file);
  for (int i = 0; i < shown; i++)
    print_image(file, r, picture,
                steps[i ? (int64_t)(i - 1) * (count - 1) / (shown - 1) : count - 1], i, frames);
  if (shown > 1)
    fprintf(file,
            "<figcaption><small>%d of %d pictures; a click pauses</small></figcaption>\n"
            "<style>@keyframes frame%d{0%%{opacity:1}%.3f%%,100%%{opacity:0}}</style>\n",
            shown, count, frames, 110.0 / frames);
  fputs("</figure>\n", file);
  free(steps);
}

static void fill_report(FILE *file, const void *context) {
  const report *r = context;
  const icosa_setup *setup = r->setup;
  begin_page(file, setup->name ? setup->name : "icosa run");
  for (const warning *w = r->warnings->first; w; w = w->next)
    print_warning(file, w->text);
  print_element(file, "p", r->outcome);
  print_results(file, r);
  print_series(file, r, &surface_output, "Along ", print_surface);
  print_series(file, r, &wall_output, "Along ", print_surface);
  print_series(file, r, &probe_output, "Probe ", print_probe);
  for (int i = 0; i < setup->output.picture_count; i++) {
    print_element(file, "h2", setup->output.pictures[i].name);
    print_pictures(file, r, &setup->output.pictures[i]);
  }
  print_series(file, r, &forces_output, "Forces on ", print_loads);
  print_series(file, r, &diagnostics_output, "Curves", print_diagnostics);
  print_series(file, r, &spectrum_output, "Spectra", print_spectra);
  fputs("<h2>The run</h2>\n", file);
  print_scheme(file, r->progress);
  print_numbers(file, r->progress);
  if (setup->source) fputs("<h2>Case</h2>\n", file);
  for (int i = 0; i < setup->override_count; i++) {
    fputs("--set ", file);
    print_element(file, "code", setup->overrides[i]);
  }
  if (setup->source) print_element(file, "pre", setup->source);
  end_page(file);
}

icosa_status report_write(const folder *out, const icosa_setup *setup, const output_list *outputs,
                          const icosa_progress *progress, const warning_log *warnings,
                          const char *outcome, icosa_error *error) {
  if (icosa_rank() != 0) return ICOSA_OK;
  return write_file(path_in(out, "report.html"), fill_report,
                    &(report){out,
                              setup,
                              outputs,
                              progress,
                              warnings,
                              outcome,
                              {(icosa_result *)progress->results, progress->result_count}},
                    error);
}
