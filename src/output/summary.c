#include "output/summary.h"

#include "base/csv.h"
#include "base/error.h"
#include "base/text.h"
#include "loads/loads.h"
#include "output/series.h"
#include "output/series_table.h"
#include "output/time_average.h"
#include "problem/boundaries.h"

#include <glib.h>

#define SUMMARY_NAME "summary.csv"
#define NUMBERS(X)                                                                                 \
  X(value)                                                                                         \
  X(last) X(mean) X(from) X(to) X(uncertainty) X(rms) X(frequency) X(is_mean) X(drifts) X(is_main)

/* A result that is this much smaller than related ones is rounding, by the precision. */
static const double NEGLIGIBLE[] = {[ICOSA_DOUBLE] = 1e-9, [ICOSA_SINGLE] = 1e-6};

static void name_result(const char *column, const char *owner, icosa_result *result) {
  snprintf(result->name, sizeof result->name, "%s%s%s", column, *owner ? "_" : "", owner);
}

/* The pattern of the columns that the user has come for; NULL if the output has no results. */
static const char *main_columns(const flow_domain *domain, const output *o) {
  flow_surface s;
  if (o->kind == &diagnostics_output)
    return o->wanted->probe_count || find_surface(domain, 0, &s) ? ""
                                                                 : "@(kinetic_energy|enstrophy)";
  if (o->kind == &probe_output && o->wanted->probes[o->subject].points == 1)
    return domain->problem.fluid.compressible ? "@(velocity_?|pressure|temperature)"
                                              : "@(velocity_?|pressure)";
  if (o->kind != &forces_output) return NULL;
  find_surface(domain, o->subject, &s);
  if (!s.is_solid)
    return boundary_kinds(domain, s.boundary) == 1U << FACE_FAR_FIELD ? "" : "mass_flow";
  return domain->problem.reference.speed > 0 ? "@(c[dlm]|heat_flow|mass_flow)"
                                             : "@(force_?|torque_?|heat_flow|mass_flow)";
}

/* A torque or a flow of heat or mass is measured by the force too, since all of its own kind may be
 * 0. */
static double size_of_related(const flow_domain *domain, const series_table *table, int column) {
  const int force = name_index("force_x", table->names), last = table->rows - 1;
  const char *name = table->names[column];
  const double factor = fits_pattern(name, "torque_?")    ? domain->grid->length[0]
                        : fits_pattern(name, "heat_flow") ? domain->unit.speed
                        : fits_pattern(name, "mass_flow") ? 1 / domain->unit.speed
                                                          : 0;
  return fmax(size_of_family(table, column, last),
              force < 0 ? 0 : factor * size_of_family(table, force, last));
}

static icosa_status add_results(const flow_domain *domain, const output *o,
                                const char *main_pattern, const icosa_progress *progress,
                                arena *scratch, GArray *results, icosa_error *error) {
  const file_path path = series_path(o);
  series_table table;
  if (series_read(&path, false, scratch, &table, error) != ICOSA_OK) return ICOSA_OK;
  const int first = progress->is_steady ? table.rows - 1 : 0;
  const double *time = series_column(&table, "time");
  for (int c = 0; c < table.columns; c++) {
    const char *name = table.names[c];
    if (!table.values[c] ||
        fits_pattern(name, "@(step|time|[xyz]|noise|steady_error|mass_restored)"))
      continue;
    const double family = size_of_family(&table, c, table.rows - 1),
                 scale = is_coefficient(name)
                             ? family
                             : fmax(fabs(table.values[c][table.rows - 1]), 1e-4 * family);
    icosa_result found = {0};
    TRY(average_in_time(time + first, table.values[c] + first, table.rows - first, scale, scratch,
                        &found, error));
    if (progress->is_steady) found.uncertainty = progress->steady_error * scale;
    /* The means over a flow's volume are usually meant to change. */
    found.drifts &= o->kind != &diagnostics_output || domain->problem.time.steady > 0;
    name_result(name, o->name, &found);
    const double rounding =
        is_coefficient(name) ? 0
                             : NEGLIGIBLE[domain->precision] * size_of_related(domain, &table, c);
    found.is_main = fits_pattern(name, main_pattern) && fabs(found.value) + found.rms > rounding;
    g_array_append_val(results, found);
  }
  return ICOSA_OK;
}

static void fill_summary(FILE *file, const void *context) {
  const result_list *results = context;
#define HEADING(member) "," #member
#define CELL(member) fprintf(file, ",%.17g", (double)r->member);
  fputs("name" NUMBERS(HEADING) "\n", file);
  for (const icosa_result *r = results->items; r < results->items + results->count; r++) {
    fputs(r->name, file);
    NUMBERS(CELL)
    fputc('\n', file);
  }
}

icosa_status summary_write(const folder *out, const flow_domain *domain, const output_list *outputs,
                           const icosa_progress *progress, arena *memory, result_list *results,
                           icosa_error *error) {
  g_autoptr(GArray) found = g_array_new(false, false, sizeof(icosa_result));
  FOR_EACH_OUTPUT (o, outputs) {
    const char *pattern = main_columns(domain, o);
    arena scratch = {0};
    const icosa_status status =
        pattern ? add_results(domain, o, pattern, progress, &scratch, found, error) : ICOSA_OK;
    arena_free(&scratch);
    TRY(status);
  }
  results->items = ARENA_NEW(memory, icosa_result, found->len);
  if (!results->items) return OUT_OF_MEMORY(error);
  for (results->count = 0; results->count < (int)found->len; results->count++)
    results->items[results->count] = g_array_index(found, icosa_result, results->count);
  return write_file(path_in(out, SUMMARY_NAME), fill_summary, results, error);
}

icosa_status summary_read(const folder *out, arena *memory, result_list *results,
                          icosa_error *error) {
  csv_table table;
  TRY(csv_read(path_in(out, SUMMARY_NAME).text, memory, &table, error));
  *results = (result_list){ARENA_NEW(memory, icosa_result, table.rows), table.rows};
  if (!results->items) return OUT_OF_MEMORY(error);
  for (int row = 0; row < table.rows; row++)
    name_result(table.cells[(int64_t)row * table.columns], "", &results->items[row]);
  int column;
  double *numbers;
#define READ(member)                                                                               \
  TRY(csv_find(&table, #member, &column, error));                                                  \
  TRY(csv_numbers(&table, column, memory, &numbers, error));                                       \
  for (int row = 0; row < table.rows; row++)                                                       \
    results->items[row].member = (__typeof__(results->items->member))numbers[row];
  NUMBERS(READ)
  return ICOSA_OK;
}

const icosa_result *find_result(const result_list *results, const char *column, const char *owner) {
  icosa_result wanted;
  name_result(column, owner, &wanted);
  for (int i = 0; i < results->count; i++)
    if (strcmp(results->items[i].name, wanted.name) == 0) return &results->items[i];
  return NULL;
}
