/* The commands that take a case: run and check. */
#include "commands.h"

#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static volatile sig_atomic_t stop_requested;
static void request_stop(int signal_number) { stop_requested = signal_number; }

typedef struct {
  const char *name, *folder;
  bool on_terminal, begun, bar_open;
  double last_printed;
} display;

static void print_start(const display *d, const icosa_progress *p) {
  const icosa_solver_info *s = p->solver;
  const int *nodes = s->derived.nodes;
  printf("%s: %s, %d x %d x %d nodes, %lld steps of %g\n", d->name, s->derived.velocity_set,
         nodes[0], nodes[1], nodes[2], (long long)s->derived.steps, s->derived.time_step);
  printf("back end %s (path %s) on %s, %s precision, %d thread%s, %d rank%s\n",
         icosa_backend_name(s->backend), s->path, s->device, icosa_precision_name(s->precision),
         s->threads, s->threads == 1 ? "" : "s", s->ranks, s->ranks == 1 ? "" : "s");
  if (p->first_step > 0) printf("continuing from step %lld\n", (long long)p->first_step);
}

static void print_step(display *d, const icosa_progress *p) {
  enum { BAR = 20 };
  const int64_t steps = p->solver->derived.steps;
  const long left = (long)(p->seconds_left + 0.5);
  if (d->on_terminal)
    printf("\r[%-*.*s] ", BAR, (int)(BAR * p->step / steps), "####################");
  printf("step %lld/%lld  time %.4g  %.1f MLUPS  %ld:%02ld:%02ld left%s", (long long)p->step,
         (long long)steps, p->time, p->mlups, left / 3600, left / 60 % 60, left % 60,
         d->on_terminal ? "\033[K" : "\n");
  fflush(stdout);
  d->bar_open = d->on_terminal;
  d->last_printed = p->seconds;
}

static void close_bar(display *d) {
  if (d->bar_open) putchar('\n');
  d->bar_open = false;
}

static bool show_progress(void *context, const icosa_progress *p) {
  display *d = context;
  if (!d->begun) {
    /* Until now there was nothing to save. A second signal ends the run at once. */
    const struct sigaction action = {.sa_handler = request_stop,
                                     .sa_flags = SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    print_start(d, p);
    d->begun = true;
  } else if (p->finished) {
    close_bar(d);
    printf("%s at step %lld, time %g, after %.1f s at %.1f MLUPS\n",
           p->interrupted ? "interrupted" : "done", (long long)p->step, p->time, p->seconds,
           p->mlups);
    if (p->interrupted) puts("a checkpoint is written; the same command with --restart continues");
    printf("results are in %s: open report.html in a browser, and fields.pvd in ParaView\n",
           d->folder);
  } else if (p->seconds - d->last_printed >= (d->on_terminal ? 0.2 : 10) ||
             p->step == p->solver->derived.steps) {
    print_step(d, p);
  }
  return !stop_requested;
}

static icosa_status load_case(const arguments *given, icosa_options *options, icosa_case **loaded,
                              icosa_error *error) {
  const char *overrides[MOST_ARGUMENTS];
  int count = 0;
  for (int i = 0; i < given->flag_count; i++)
    if (strcmp(given->flags[i].name, "--set") == 0) overrides[count++] = given->flags[i].value;
  PASS_ON(parse_solver_options(given, options, error));
  PASS_ON(parse_precision(flag_value(given, "--precision"), &options->precision, error));
  return icosa_ranks_agree(icosa_case_load(given->operands[0], count, overrides, loaded, error),
                           error);
}

static void print_warnings(const icosa_review *review) {
  for (int i = 0; i < review->warning_count; i++)
    printf("warning: %s\n", review->warnings[i]);
}

icosa_status command_run(const arguments *given, icosa_error *error) {
  const char *path = given->operands[0], *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
  const char *dot = strrchr(name, '.');
  char usual_folder[PATH_MAX];
  snprintf(usual_folder, sizeof usual_folder, "results/%.*s",
           (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name)), name);
  display d = {.name = path,
               .folder =
                   flag_value(given, "--output") ? flag_value(given, "--output") : usual_folder,
               .on_terminal = isatty(STDOUT_FILENO)};
  icosa_run_options options = {.folder = d.folder,
                               .restart = flag_value(given, "--restart"),
                               .overwrite = flag_value(given, "--overwrite"),
                               .on_progress = show_progress,
                               .context = &d};
  icosa_case *loaded = NULL;
  icosa_status status = load_case(given, &options.solver, &loaded, error);
  if (status == ICOSA_OK) status = icosa_run(icosa_case_setup(loaded), &options, error);
  close_bar(&d);
  icosa_review review; /* its warnings may name the cause */
  if (status == ICOSA_DIVERGED && icosa_check(icosa_case_setup(loaded), &options.solver, &review,
                                              &(icosa_error){0}) == ICOSA_OK)
    print_warnings(&review);
  icosa_case_free(loaded);
  return status;
}

static void print_review(const icosa_review *r, const icosa_options *options) {
  const icosa_derived *d = &r->derived;
  printf("velocity set       %s, degree %d, equilibrium of order %d, %d populations\n",
         d->velocity_set, d->degree, d->equilibrium_order, d->populations);
  printf("nodes              %d x %d x %d = %lld\n", d->nodes[0], d->nodes[1], d->nodes[2],
         (long long)d->node_count);
  printf("time step          %.6g\nsteps              %lld, to time %.6g\n", d->time_step,
         (long long)d->steps, (double)d->steps * d->time_step);
  printf("CFL number         %.4g; the longest shift is %.4g of the smallest cell\n", d->cfl,
         d->longest_shift);
  printf("relaxation time    %.4f\n", d->relaxation_time);
  printf("Mach number        up to %.3g at the start\n", r->max_mach);
  printf("T / reference      %.3g to %.3g at the start\n", r->temperature_ratio[0],
         r->temperature_ratio[1]);
  const bool large = d->bytes_needed >= 1e9;
  printf("memory             %.3g %s needed in %s precision, %.3g GB available\n",
         d->bytes_needed / (large ? 1e9 : 1e6), large ? "GB" : "MB",
         icosa_precision_name(options->precision), r->bytes_available / 1e9);
  print_warnings(r);
}

icosa_status command_check(const arguments *given, icosa_error *error) {
  icosa_options options;
  icosa_case *loaded = NULL;
  icosa_review review;
  icosa_status status = load_case(given, &options, &loaded, error);
  if (status == ICOSA_OK) status = icosa_check(icosa_case_setup(loaded), &options, &review, error);
  if (status == ICOSA_OK) print_review(&review, &options);
  icosa_case_free(loaded);
  return status;
}
