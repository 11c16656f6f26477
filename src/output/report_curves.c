#include "output/report_curves.h"

#include "base/numbers.h"
#include "base/text.h"
#include "output/chart.h"

#include <math.h>
#include <string.h>

static double range_of(const double *values, int first, int end) {
  double low = INFINITY, high = -INFINITY;
  for (int i = first; values && i < end; i++)
    low = fmin(low, values[i]), high = fmax(high, values[i]);
  return values ? high - low : 0;
}

/* The column from this row on; NULL if it is missing, or constant to a millionth of its family's
 * size. */
static const double *varying(const series_table *table, const char *name, int first) {
  const int column = name_index(name, table->names);
  return column >= 0 && range_of(table->values[column], first, table->rows) >
                            1e-6 * size_of_family(table, column, first)
             ? table->values[column] + first
             : NULL;
}

/* An impulsive start would dwarf the rest of a force, so that may run off the chart. */
static void print_histories(FILE *file, const output *o, const series_table *table,
                            const char *const *names, const result_list *results) {
  const double *time = series_column(table, "time");
  for (; *names; names++) {
    const double *values = varying(table, *names, 0);
    const icosa_result *r = find_result(results, *names, o->name);
    char remark[128] = "";
    if (r && r->from == r->to)
      snprintf(remark, sizeof remark, "at time %.4g: %.5g", r->to, r->last);
    if (r && r->from < r->to)
      snprintf(remark, sizeof remark, "from time %.4g: mean %.5g", r->from, r->mean);
    if (r && r->is_mean && r->frequency > 0)
      text_append(remark, sizeof remark, ", rms %.3g, frequency %.4g", r->rms, r->frequency);
    if (values)
      print_chart(file, &(chart){*names, remark, "time",
                                 &(chart_curve){time, values, .points = table->rows}, 1,
                                 .unscaled = o->kind == &forces_output ? table->rows / 20 : 0,
                                 .log_y = strcmp(*names, "steady_error") == 0});
  }
}

void print_diagnostics(FILE *file, const output *o, const series_table *table,
                       const result_list *results) {
  const int leading = max_int(0, name_index("kinetic_energy", table->names));
  print_histories(file, o, table, table->names + leading, results);
  print_histories(file, o, table, NAMES("density", "total_energy"), results);
}

void print_loads(FILE *file, const output *o, const series_table *table,
                 const result_list *results) {
  static const char *const names[] = {"cd",       "cl",        "cm",       "force_x",
                                      "force_y",  "force_z",   "torque_x", "torque_y",
                                      "torque_z", "heat_flow", "mass_flow"};
  for (int i = 0; i < COUNT_OF(names); i++) {
    const icosa_result *r = find_result(results, names[i], o->name);
    if (r && r->is_main) print_histories(file, o, table, NAMES(names[i]), results);
  }
}

/* Against the coordinate that varies most. The points of a surface in space have no order. */
static void print_profiles(FILE *file, const series_table *table, const char *const *names,
                           bool is_line) {
  enum { MAX_DOTS = 1500 };
  static const char *const axes[] = {"x", "y", "z"};
  const int first = table->last_step, count = table->rows - first;
  double ranges[3];
  int along = 0;
  for (int a = 0; a < 3; a++)
    ranges[a] = range_of(series_column(table, axes[a]), first, table->rows),
    along = ranges[a] > 1.5 * ranges[along] ? a : along;
  const double *x = series_column(table, axes[along]);
  const bool is_dotted = !is_line && ranges[2] > 0;
  char remark[64];
  snprintf(remark, sizeof remark, "at time %.4g", series_column(table, "time")[first]);
  for (; *names && x; names++) {
    const chart_curve curve = {x + first,
                               varying(table, *names, first),
                               count,
                               is_dotted,
                               .skipped = is_dotted ? count / MAX_DOTS : 0,
                               .breaks_at_jumps = !is_line};
    if (curve.y)
      print_chart(file, &(chart){*names, remark, axes[along], &curve, 1,
                                 .upside_down = strcmp(*names, "cp") == 0});
  }
}

void print_probe(FILE *file, const output *o, const series_table *table,
                 const result_list *results) {
  /* At a constant temperature the density would only repeat the pressure. */
  const char *const *names =
      NAMES("velocity_x", "velocity_y", "velocity_z", "pressure", "temperature",
            varying(table, "temperature", 0) ? "density" : NULL);
  if (o->wanted->probes[o->subject].points == 1)
    print_histories(file, o, table, names, results);
  else
    print_profiles(file, table, names, true);
}

void print_surface(FILE *file, const output *o, const series_table *table,
                   const result_list *results) {
  (void)o, (void)results;
  print_profiles(file, table,
                 series_column(table, "cp") ? NAMES("cp", "cf", "nusselt")
                                            : NAMES("pressure", "shear_stress_x", "shear_stress_y",
                                                    "shear_stress_z", "heat_flux"),
                 false);
}

void print_spectra(FILE *file, const output *o, const series_table *table,
                   const result_list *results) {
  (void)o, (void)results;
  enum { MAX_CURVES = 5 };
  const double *time = series_column(table, "time"), *k = series_column(table, "k");
  const int shells = table->rows - table->last_step, spectra = table->rows / shells,
            curves = min_int(MAX_CURVES, spectra);
  char remark[96];
  snprintf(remark, sizeof remark, "from time %.4g, palest, to %.4g", time[0],
           time[table->rows - 1]);
  for (const char *const *name = NAMES("energy", "solenoidal", "dilatational"); *name; name++) {
    const double *values = varying(table, *name, 0);
    chart_curve shown[MAX_CURVES];
    if (!values || !k) continue;
    for (int64_t curve = 0; curve < curves; curve++)
      shown[curve] = (chart_curve){
          k, values + curve * (spectra - 1) / max_int(1, curves - 1) * shells, .points = shells};
    print_chart(file, &(chart){*name, remark, "k", shown, curves, .log_x = true, .log_y = true,
                               .fades = true});
  }
}
