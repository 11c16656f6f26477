/* The command that sweeps the benchmark. */
#include "commands.h"

#include <errno.h>
#include <glib.h>
#include <stdio.h>
#include <string.h>

static void print_json_text(const char *key, const char *text) {
  printf("\"%s\": \"", key);
  for (; *text; text++)
    if ((unsigned char)*text < ' ' || *text == '"' || *text == '\\')
      printf("\\u%04x", *text);
    else
      putchar(*text);
  fputs("\", ", stdout);
}

static const char *bound_of(const icosa_bench_result *r) {
  return r->arithmetic_roofline > r->roofline ? "arithmetic" : "memory";
}

static double share_of(const icosa_bench_result *r) {
  return r->arithmetic_roofline > r->roofline ? r->arithmetic_roofline : r->roofline;
}

static printable_text scheme_of(const icosa_bench_result *r) {
  printable_text scheme;
  icosa_scheme_text(&r->solver.derived.scheme, r->solver.derived.dimensions, scheme.text,
                    sizeof scheme.text);
  return scheme;
}

static void print_json(const icosa_bench_result *r, bool first) {
  const icosa_solver_info *s = &r->solver;
  fputs(first ? "[\n  {" : ",\n  {", stdout);
  print_json_text("set", s->derived.velocity_set);
  print_json_text("backend", icosa_backend_name(s->backend));
  print_json_text("precision", icosa_precision_name(s->precision));
  print_json_text("path", s->path);
  print_json_text("device", s->device);
  print_json_text("scheme", scheme_of(r).text);
  printf("\"cfl\": %.6g, \"setup_seconds\": %.6g, ", s->derived.cfl, r->setup_seconds);
  printf("\"threads\": %d, \"ranks\": %d, \"order\": %d, \"nodes\": %lld, \"populations\": %d, "
         "\"mlups\": %.6g, \"mlups_min\": %.6g, "
         "\"mlups_max\": %.6g, \"bytes_per_node\": %.6g, \"halo_bytes\": %zu, \"bandwidth_gbs\": "
         "%.6g, \"roofline\": %.6g, ",
         s->threads, s->ranks, r->order, (long long)s->derived.node_count, s->derived.populations,
         r->mlups, r->mlups_min, r->mlups_max, r->bytes_per_node, s->halo_bytes, r->bandwidth_gbs,
         r->roofline);
  print_json_text("bound", bound_of(r));
  printf(
      "\"share\": %.6g, \"operations\": %.6g, \"peak_gops\": %.6g, \"arithmetic_roofline\": %.6g}",
      share_of(r), r->operations, r->peak_gops, r->arithmetic_roofline);
}

static void print_row(const icosa_bench_result *r, bool first) {
  const icosa_solver_info *s = &r->solver;
  if (first)
    printf("back end %s on %s, threads %d, ranks %d\n%-8s %5s %9s %10s %9s %19s %10s %7s %8s  "
           "%-15s %7s %6s  %-10s  %s\n",
           icosa_backend_name(s->backend), s->device, s->threads, s->ranks, "set", "order",
           "precision", "nodes", "MLUPS", "range", "bytes/node", "GB/s", "roofline", "path",
           "Gop/s", "share", "bound", "scheme");
  if (*s->remark && first) puts(s->remark);
  char range[48];
  snprintf(range, sizeof range, "%.4g to %.4g", r->mlups_min, r->mlups_max);
  printf("%-8s %5d %9s %10lld %9.4g %19s %10.1f %7.1f %8.3f  %-15s %7.0f %6.3f  %-10s  %s, cfl = "
         "%.3g\n",
         s->derived.velocity_set, r->order, icosa_precision_name(s->precision),
         (long long)s->derived.node_count, r->mlups, range, r->bytes_per_node, r->bandwidth_gbs,
         r->roofline, s->path, r->peak_gops, share_of(r), bound_of(r), scheme_of(r).text,
         s->derived.cfl);
}

typedef struct {
  value_list sets, nodes, orders, precisions;
} sweep;

static icosa_status choose_run(const sweep *lists, int index, icosa_bench_options *options,
                               icosa_error *error) {
  icosa_set set;
  options->velocity_set = lists->sets.items[index % lists->sets.count];
  PASS_ON(icosa_set_load(options->velocity_set, &set, error));
  index /= lists->sets.count;
  PASS_ON(parse_count("--orders", lists->orders.items[index % lists->orders.count], ICOSA_MAX_ORDER,
                      &options->order, error));
  index /= lists->orders.count;
  PASS_ON(parse_count("--nodes", lists->nodes.items[index % lists->nodes.count], ICOSA_MAX_CELLS,
                      &options->nodes, error));
  return parse_precision(lists->precisions.items[index / lists->nodes.count],
                         &options->solver.precision, error);
}

static icosa_status parse_options(const arguments *given, icosa_bench_options *options,
                                  sweep *lists, icosa_error *error) {
  enum { MAX_REPEATS = 1000, MAX_STEPS = 1000000 };
  int streaming = -1, collision = -1, subgrid = ICOSA_NO_SUBGRID;
  PASS_ON(parse_solver_options(given, &options->solver, error));
  PASS_ON(parse_count("--repeats", flag_value(given, "--repeats"), MAX_REPEATS, &options->repeats,
                      error));
  PASS_ON(parse_count("--steps", flag_value(given, "--steps"), MAX_STEPS, &options->steps, error));
  PASS_ON(parse_count("--diagnostics-every", flag_value(given, "--diagnostics-every"), MAX_STEPS,
                      &options->diagnostics_every, error));
  PASS_ON(parse_choice("--streaming", flag_value(given, "--streaming"),
                       (const char *[]){"interpolation", "projection", "damped", NULL}, &streaming,
                       error));
  PASS_ON(parse_choice("--collision", flag_value(given, "--collision"),
                       (const char *[]){"bgk", "regularized", "central", NULL}, &collision, error));
  PASS_ON(parse_choice("--subgrid", flag_value(given, "--subgrid"),
                       (const char *[]){"none", "wale", "smagorinsky", NULL}, &subgrid, error));
  options->stretched = flag_value(given, "--stretched");
  options->mesh = flag_value(given, "--mesh");
  options->with_body = flag_value(given, "--body");
  options->scheme = (icosa_scheme){
      .streaming = ICOSA_INTERPOLATION + streaming,
      .collision = ICOSA_BGK + collision,
      .manual = flag_value(given, "--paper"),
      .subgrid = subgrid,
      .positivity = flag_value(given, "--positivity") ? ICOSA_ON : ICOSA_PICK,
      .shock_capturing = flag_value(given, "--shock-capturing") ? ICOSA_ON : ICOSA_PICK};
  PASS_ON(parse_list(given, "--sets", "D3Q13,D3Q27,D3Q45", &lists->sets, error));
  PASS_ON(parse_list(given, "--nodes", NULL, &lists->nodes, error));
  PASS_ON(parse_list(given, "--orders", NULL, &lists->orders, error));
  return parse_list(given, "--precision", NULL, &lists->precisions, error);
}

/* --output names the page, or a folder for report.html. Only an earlier page is replaced. */
static icosa_status find_page(const char *output, char **page, icosa_error *error) {
  if (!output) return ICOSA_OK;
  *page = g_str_has_suffix(output, ".html") ? g_strdup(output)
                                            : g_build_filename(output, "report.html", NULL);
  g_autofree char *folder = g_path_get_dirname(*page), *text = NULL;
  if (g_file_get_contents(*page, &text, NULL, NULL) && !strstr(text, "<title>icosa bench</title>"))
    return refuse(error, "--output: %s exists, and is no page of a benchmark", *page);
  return g_mkdir_with_parents(folder, 0777) == 0
             ? ICOSA_OK
             : refuse(error, "--output: cannot make %s: %s", folder, strerror(errno));
}

icosa_status command_bench(const arguments *given, icosa_error *error) {
  icosa_bench_options options = {0};
  sweep lists;
  g_autofree char *page = NULL;
  PASS_ON(parse_options(given, &options, &lists, error));
  int runs = lists.sets.count * lists.nodes.count * lists.orders.count * lists.precisions.count;
  for (int i = 0; i < runs; i++) /* a mistake in the last should not wait for the others */
    PASS_ON(choose_run(&lists, i, &options, error));
  PASS_ON(find_page(flag_value(given, "--output"), &page, error));
  const bool json = flag_value(given, "--json");
  g_autoptr(GArray) results = g_array_new(false, false, sizeof(icosa_bench_result));
  double peak_gops[2] = {0}; /* in double precision, and in any other */
  icosa_status status = ICOSA_OK;
  for (icosa_bench_result result; (int)results->len < runs; g_array_append_val(results, result)) {
    status = choose_run(&lists, (int)results->len, &options, error);
    double *peak = &peak_gops[options.solver.precision != ICOSA_DOUBLE];
    options.peak_gops = *peak;
    if (status == ICOSA_OK) status = icosa_bench(&options, &result, error);
    if (status != ICOSA_OK) break;
    options.bandwidth_gbs = result.bandwidth_gbs, *peak = result.peak_gops;
    (json ? print_json : print_row)(&result, results->len == 0);
    /* If double precision is slow on this device, single is shown too. */
    if (results->len == 0 && *result.solver.remark && !flag_value(given, "--precision"))
      lists.precisions.items[lists.precisions.count++] = "single", runs *= 2;
  }
  if (json && results->len > 0) puts("\n]");
  return status == ICOSA_OK && page
             ? icosa_bench_page((icosa_bench_result *)results->data, runs, page, error)
             : status;
}
