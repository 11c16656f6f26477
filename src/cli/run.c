/* The commands that take a case: run and check. */
#include "commands.h"

#include "signals.h"

#include <glib.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  const char *name, *folder;
  bool gpu_was_welcome, on_terminal, begun, bar_open;
  double last_printed;
} display;

static void print_scheme(const icosa_derived *d, const char *label) {
  char scheme[320];
  printf("%s%s", label, icosa_scheme_text(&d->scheme, d->dimensions, scheme, sizeof scheme));
  if (!*d->reason) {
    putchar('\n');
    return;
  }
  printf(", cfl = %.3g", d->cfl);
  if (d->reference_temperature != 1)
    printf(", reference_temperature = %g", d->reference_temperature);
  printf("\n%*spicked because %s\n", (int)strlen(label), "", d->reason);
}

static printable_text nodes_of(const icosa_derived *d) {
  printable_text nodes;
  if (d->mesh_cells)
    snprintf(nodes.text, sizeof nodes.text, "%d x %d", d->nodes[0], d->nodes[2]);
  else
    snprintf(nodes.text, sizeof nodes.text, "%d x %d x %d", d->nodes[0], d->nodes[1], d->nodes[2]);
  return nodes;
}

static void print_mesh(const icosa_derived *d, const char *label) {
  const int indent = (int)strlen(label);
  if (!d->mesh_cells) return;
  printf("%s%d cells, whose quality is %.2g or more\n", label, d->mesh_cells, d->mesh_quality);
  if (d->split_triangles)
    printf("%*sit had %d triangles, so each of its cells was split into quadrilaterals\n", indent,
           "", d->split_triangles);
  if (d->softens_start)
    printf("%*sthe stream would strike a wall, so it starts turned aside near that\n", indent, "");
}

static void print_why_no_gpu(void) {
  icosa_error error;
  printf("not on a GPU: %s\n", icosa_backend_available(ICOSA_CUDA, &error) == ICOSA_OK
                                   ? "another rank has none"
                                   : error.message);
}

static void print_start(const display *d, const icosa_progress *p) {
  const icosa_solver_info *s = p->solver;
  printf("%s: %s, %s nodes at order %d, %lld steps of %g\n", printable(d->name).text,
         s->derived.velocity_set, nodes_of(&s->derived).text, s->derived.order,
         (long long)s->derived.steps, s->derived.time_step);
  print_mesh(&s->derived, "mesh of ");
  printf("back end %s (path %s) on %s, %s precision, %d thread%s, %d rank%s\n",
         icosa_backend_name(s->backend), s->path, s->device, icosa_precision_name(s->precision),
         s->threads, s->threads == 1 ? "" : "s", s->ranks, s->ranks == 1 ? "" : "s");
  if (*s->remark) puts(s->remark);
  if (d->gpu_was_welcome && s->backend == ICOSA_CPU) print_why_no_gpu();
  print_scheme(&s->derived, "scheme ");
  if (p->first_step > 0) printf("continuing from step %lld\n", (long long)p->first_step);
}

static void print_step(display *d, const icosa_progress *p) {
  enum { BAR = 20 };
  const int64_t steps = p->solver->derived.steps;
  const long left = (long)(p->seconds_left + 0.5);
  if (d->on_terminal)
    printf("\r[%-*.*s] ", BAR, (int)(BAR * p->step / steps), "####################");
  printf("step %lld/%lld  time %.4g  %.1f MLUPS  %ld:%02ld:%02ld left", (long long)p->step,
         (long long)steps, p->time, p->mlups, left / 3600, left / 60 % 60, left % 60);
  if (p->steady_error > 0) printf(" at most; error %.2g", p->steady_error);
  fputs(d->on_terminal ? "\033[K" : "\n", stdout);
  fflush(stdout);
  d->bar_open = d->on_terminal;
  d->last_printed = p->seconds;
}

static void close_bar(display *d) {
  if (d->bar_open) putchar('\n');
  d->bar_open = false;
}

static void print_results(const icosa_progress *p) {
  enum { MAX_LINES = 12 };
  for (int i = 0, lines = 0; i < p->result_count && lines < MAX_LINES; i++) {
    const icosa_result *r = &p->results[i];
    if (!r->is_main) continue;
    printf("  %-22s %.6g", r->name, r->value), lines++;
    if (r->is_mean)
      printf(" +- %.2g, the mean from time %.4g to %.4g", r->uncertainty, r->from, r->to);
    puts(r->drifts ? "; it still drifts" : "");
  }
}

static bool show_progress(void *context, const icosa_progress *p) {
  display *d = context;
  if (!d->begun) {
    catch_keyboard();
    print_start(d, p);
    d->begun = true;
  } else if (p->finished) {
    close_bar(d);
    printf("%s at step %lld, time %g, after %.1f s at %.1f MLUPS\n",
           p->interrupted ? "interrupted" : "done", (long long)p->step, p->time, p->seconds,
           p->mlups);
    if (p->is_steady)
      printf("steady: the velocity's error is estimated at %.2g of its largest value\n",
             p->steady_error);
    if (p->mass_restored != 0) printf("mass put back: %.2g of the whole\n", p->mass_restored);
    if (p->interrupted)
      puts("a checkpoint is written; the same command with --restart continues");
    else
      print_results(p);
    printf("results are in %s: open report.html in a browser, and fields.pvd in ParaView\n",
           printable(d->folder).text);
  } else if (p->seconds - d->last_printed >= (d->on_terminal ? 0.2 : 10) ||
             p->step == p->solver->derived.steps) {
    print_step(d, p);
  }
  return !stop_is_requested();
}

static void show_warning_below_bar(void *context, icosa_warning_code code, const char *text) {
  close_bar(context);
  show_warning(NULL, code, text);
}

/* mpirun hands its ranks a pseudo-terminal even where its own output is a log. */
static bool shows_on_terminal(void) {
  return isatty(STDOUT_FILENO) && !getenv("OMPI_COMM_WORLD_SIZE") && !getenv("PMIX_RANK") &&
         !getenv("PMI_SIZE");
}

static icosa_status load_case(const arguments *given, icosa_options *options, icosa_case **loaded,
                              icosa_error *error) {
  const char *overrides[MAX_ARGUMENTS];
  const int count = list_flag(given, "--set", overrides);
  PASS_ON(parse_solver_options(given, options, error));
  PASS_ON(parse_precision(flag_value(given, "--precision"), &options->precision, error));
  PASS_ON(icosa_ranks_agree(icosa_case_load(given->operands[0], count, overrides, loaded, error),
                            error));
  const icosa_setup *setup = icosa_case_setup(*loaded);
  if (!flag_value(given, "--precision"))
    options->precision = setup->ran_in_half     ? ICOSA_HALF
                         : setup->ran_in_single ? ICOSA_SINGLE
                                                : ICOSA_DOUBLE;
  return ICOSA_OK;
}

icosa_status command_run(const arguments *given, icosa_error *error) {
  g_autofree char *folder = output_folder(given, "");
  display d = {given->operands[0], folder, .on_terminal = shows_on_terminal()};
  icosa_run_options options = {.folder = d.folder,
                               .restart = flag_value(given, "--restart"),
                               .overwrite = flag_value(given, "--overwrite"),
                               .on_progress = show_progress,
                               .context = &d,
                               .rewind = flag_value(given, "--rewind")};
  PASS_ON(parse_duration(flag_value(given, "--wall-time"), &options.wall_time, error));
  catch_job_signals();
  icosa_case *loaded = NULL;
  icosa_status status = load_case(given, &options.solver, &loaded, error);
  options.solver.on_warning = show_warning_below_bar, options.solver.warning_context = &d;
  d.gpu_was_welcome = options.solver.backend == ICOSA_AUTO;
  if (status == ICOSA_OK) status = icosa_run(icosa_case_setup(loaded), &options, error);
  close_bar(&d);
  /* The results are in the folder, even if nobody reads the log any more. */
  fflush(stdout);
  clearerr(stdout);
  icosa_case_free(loaded);
  return status;
}

/* A corner that is 0 but for rounding is shown as 0. */
static double shown(const icosa_body_size *size, int corner, int a) {
  const double x = (corner ? size->to : size->from)[a];
  return fabs(x) < 1e-6 * (size->to[a] - size->from[a]) ? 0 : x;
}

static void print_body(const char *name, double nodes_across, const icosa_body_size *size,
                       int dimensions) {
  printf("body               %s, %.0f nodes across, %s %.4g, bounding box", name, nodes_across,
         dimensions == 3 ? "volume" : "area", size->volume);
  for (int corner = 0; corner < 2; corner++)
    for (int a = 0; a < dimensions; a++)
      printf("%s%.7g%s",
             a > 0    ? ", "
             : corner ? " to ("
                      : " (",
             shown(size, corner, a), a == dimensions - 1 ? ")" : "");
  putchar('\n');
  if (isfinite(size->thinnest))
    printf("                   thinnest part %.3g, or %.3g node spacings\n", size->thinnest,
           size->thinnest_spacings);
  if (size->thickened > 0)
    printf("                   %.3g%% of its surface is thickened to %g spacings; a spacing of "
           "%.3g would "
           "avoid that\n",
           round(1000 * size->thickened) / 10, size->least_spacings,
           size->thinnest / size->least_spacings);
  if (isfinite(size->gap))
    printf("                   narrowest gap %.3g, or %.3g node spacings\n", size->gap,
           size->gap_spacings);
}

static void print_layers(const icosa_derived *d) {
  if (d->layer_nodes == 0) return;
  const char *joint = "absorbing layers   ";
  for (int i = 0; i < 6; i++) {
    if (!d->layer_cells[i / 2][i % 2]) continue;
    printf("%s%d cells at %c_%s", joint, d->layer_cells[i / 2][i % 2], "xyz"[i / 2],
           i % 2 ? "max" : "min");
    joint = ", ";
  }
  printf("; they add %lld nodes, or %.0f%%\n", (long long)d->layer_nodes,
         100.0 * (double)d->layer_nodes / (double)d->node_count);
}

/* The step goes with the speed of sound, and the error of compressibility with the square of the
 * Mach number. */
static void print_hint(const icosa_review *r) {
  const double many_steps = 1e6, harmless_mach = 0.1, gain = harmless_mach / r->expected_mach;
  if ((double)r->derived.steps < many_steps || !(gain >= 2 && isfinite(gain))) return;
  printf("hint               the flow reaches only Mach %.2g. At Mach %g and the same Reynolds\n"
         "                   number it would take %.3g times fewer steps, and err by about 1%%.\n"
         "                   Divide sound_speed by that, or multiply a gas's speeds and viscosity\n"
         "                   by it. This does not hold for sound, or for the heat of friction.\n",
         r->expected_mach, harmless_mach, gain);
}

static void print_review(const icosa_review *r, const icosa_problem *problem,
                         const icosa_options *options) {
  const icosa_derived *d = &r->derived;
  printf("velocity set       %s, degree %d, equilibrium of order %d, %d populations\n",
         d->velocity_set, d->degree, d->equilibrium_order, d->populations);
  printf("order              %d\n", d->order);
  print_mesh(d, "mesh               ");
  printf("nodes              %s = %lld\n", nodes_of(d).text, (long long)d->node_count);
  print_layers(d);
  print_scheme(d, "scheme             ");
  printf("time step          %.6g\nsteps              %lld, to time %.6g\n", d->time_step,
         (long long)d->steps, (double)d->steps * d->time_step);
  printf("CFL number         %.4g; the longest shift is %.4g of the smallest cell\n", d->cfl,
         d->longest_shift);
  printf("relaxation time    %.4f\n", d->relaxation_time);
  printf("Mach number        up to %.3g at the start\n", r->max_mach);
  printf("T / reference      %.3g to %.3g at the start\n", r->temperature_ratio[0],
         r->temperature_ratio[1]);
  if (r->noise_growth > 1.05)
    printf("noise              would grow %.2g times over the run\n", r->noise_growth);
  else
    puts("noise              does not grow");
  for (int i = 0; i < problem->body_count && !problem->fitted.enabled; i++)
    print_body(problem->bodies[i].name, r->nodes_across[i], &r->bodies[i], d->dimensions);
  const bool large = d->bytes_needed >= 1e9;
  const double digit = pow(10, floor(log10(d->bytes_needed)) - 2); /* it is rounded up */
  printf("memory             %.3g %s needed in %s precision, %.3g GB available\n",
         ceil(d->bytes_needed / digit) * digit / (large ? 1e9 : 1e6), large ? "GB" : "MB",
         icosa_precision_name(options->precision), r->bytes_available / 1e9);
  print_hint(r);
}

icosa_status command_check(const arguments *given, icosa_error *error) {
  icosa_options options;
  icosa_case *loaded = NULL;
  icosa_review review;
  icosa_status status = load_case(given, &options, &loaded, error);
  options.on_warning = show_warning;
  if (status == ICOSA_OK) status = icosa_check(icosa_case_setup(loaded), &options, &review, error);
  if (status == ICOSA_OK) print_review(&review, &icosa_case_setup(loaded)->problem, &options);
  icosa_case_free(loaded);
  return status;
}
