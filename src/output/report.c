#include "output/report.h"

#include "base/error.h"
#include "base/numbers.h"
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

static void print_series(FILE *file, const report *r, const output_kind *kind, const char *title,
                         curve_printer print) {
  FOR_EACH_OUTPUT (o, r->outputs) {
    if (o->kind != kind) continue;
    const file_path table = series_path(o);
    arena memory = {0};
    icosa_error error;
    begin_tiles(file, title, o->name);
    if (print(file, &table, &memory, &error) != ICOSA_OK) print_element(file, "p", error.message);
    end_tiles(file);
    arena_free(&memory);
  }
}

static void print_base64(FILE *file, FILE *source) {
  guchar block[3 * 1024]; /* a multiple of 3 needs no padding */
  for (size_t count; (count = fread(block, 1, sizeof block, source)) > 0;) {
    g_autofree char *digits = g_base64_encode(block, count);
    fputs(digits, file);
  }
}

/* Frame 0 is the still picture, which lies under the others. */
static void print_image(FILE *file, const report *r, const icosa_picture *picture, long long step,
                        int frame, int frames) {
  const double seconds_a_frame = 0.25;
  FILE *source = fopen(picture_path(r->out, picture, step).text, "rb");
  if (!source) return;
  fprintf(file, "<img alt=\"%s at step %lld\" ", icosa_quantity_name(picture->quantity), step);
  if (frame > 0)
    fprintf(file, "style=\"animation:frame%d %gs %gs step-end infinite\" ", frames,
            seconds_a_frame * frames, seconds_a_frame * (frame - 1));
  fputs("src=\"data:image/png;base64,", file);
  print_base64(file, source);
  fputs("\">\n", file);
  fclose(source);
}

/* The pictures play in a loop that rests on the last one. It needs no script, only the style sheet.
 */
static void print_pictures(FILE *file, const report *r, const icosa_picture *picture) {
  enum { MAX_SHOWN = 40, RESTING_FRAMES = 6 };
  long long *steps;
  int count;
  folder_list_steps(r->out, prefix_of_picture(picture).text, ".png", &steps, &count,
                    &(icosa_error){0});
  const int shown = min_int(count, MAX_SHOWN), frames = shown + RESTING_FRAMES;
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
  print_scheme(file, r->progress);
  print_numbers(file, r->progress);
  print_series(file, r, &body_forces_output, "Forces on ", print_loads);
  print_series(file, r, &diagnostics_output, "Curves", print_diagnostics);
  print_series(file, r, &spectrum_output, "Spectra", print_spectra);
  for (int i = 0; i < setup->output.picture_count; i++) {
    print_element(file, "h2", setup->output.pictures[i].name);
    print_pictures(file, r, &setup->output.pictures[i]);
  }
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
                    &(report){out, setup, outputs, progress, warnings, outcome}, error);
}
