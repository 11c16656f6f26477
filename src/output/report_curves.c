#include "output/report_curves.h"

#include "base/csv.h"
#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "kernels/physics/totals.h"
#include "output/chart.h"
#include "output/oscillation.h"

#include <math.h>
#include <string.h>

static icosa_status read_column(const csv_table *table, const char *name, arena *memory,
                                double **values, icosa_error *error) {
  int column;
  TRY(csv_find(table, name, &column, error));
  return csv_numbers(table, column, memory, values, error);
}

static bool is_zero(const double *values, int count) {
  while (count > 0 && values[count - 1] == 0)
    count--;
  return count == 0;
}

icosa_status print_diagnostics(FILE *file, const file_path *path, arena *memory,
                               icosa_error *error) {
  static const char *const columns[] = {DIAGNOSTIC_COLUMNS(TOTAL_COLUMN)};
  csv_table table;
  double *time, *values;
  TRY(csv_read(path->text, memory, &table, error));
  TRY(read_column(&table, "time", memory, &time, error));
  for (int i = MEAN_RHO_U2; i < MEAN_RHO_U2 + COUNT_OF(columns);
       i++) { /* the kinetic energy leads */
    const int column = i % COUNT_OF(columns);
    const char *name = columns[column];
    if (column >= MEAN_MOMENTUM && column <= MEAN_MOMENTUM_Z) continue;
    if (name_index(name, table.names) < 0) continue;
    TRY(read_column(&table, name, memory, &values, error));
    if (is_zero(values, table.rows)) continue; /* as are the columns of what the run does not use */
    print_chart(file,
                &(chart){name, NULL, "time", &(chart_curve){time, values, .points = table.rows}, 1,
                         .log_y = strcmp(name, "steady_error") == 0});
  }
  return ICOSA_OK;
}

icosa_status print_loads(FILE *file, const file_path *path, arena *memory, icosa_error *error) {
  static const char *const names[] = {"force_x",  "force_y",  "force_z",  "torque_x",
                                      "torque_y", "torque_z", "heat_flow"};
  csv_table table;
  double *time, *values;
  TRY(csv_read(path->text, memory, &table, error));
  TRY(read_column(&table, "time", memory, &time, error));
  enum { MIN_ROWS_FOR_MEAN = 4 };
  const int half = table.rows / 2;
  for (int i = 0; i < COUNT_OF(names); i++) {
    oscillation found;
    TRY(read_column(&table, names[i], memory, &values, error));
    TRY(find_oscillation(time + half, values + half, table.rows - half, memory, &found, error));
    if (found.mean == 0 && found.rms == 0) continue;
    char remark[128];
    const bool averaged = table.rows - half >= MIN_ROWS_FOR_MEAN;
    const int length = averaged ? snprintf(remark, sizeof remark, "from time %.4g: mean %.5g",
                                           time[half], found.mean)
                                : snprintf(remark, sizeof remark, "at time %.4g: %.5g",
                                           time[table.rows - 1], values[table.rows - 1]);
    if (averaged && found.frequency > 0)
      snprintf(remark + length, sizeof remark - (size_t)length, ", rms %.3g, frequency %.4g",
               found.rms, found.frequency);
    /* An impulsive start would dwarf the rest. */
    print_chart(file, &(chart){names[i], remark, "time",
                               &(chart_curve){time, values, .points = table.rows}, 1,
                               .unscaled = table.rows / 20});
  }
  return ICOSA_OK;
}

icosa_status print_spectra(FILE *file, const file_path *path, arena *memory, icosa_error *error) {
  enum { MAX_CURVES = 5 };
  static const char *const names[] = {"energy", "solenoidal", "dilatational"};
  csv_table table;
  double *time, *k, *values;
  TRY(csv_read(path->text, memory, &table, error));
  TRY(read_column(&table, "time", memory, &time, error));
  TRY(read_column(&table, "k", memory, &k, error));
  int shells = 1;
  while (shells < table.rows && time[shells] == time[0])
    shells++;
  const int spectra = table.rows / shells, curves = min_int(MAX_CURVES, spectra);
  char remark[96];
  snprintf(remark, sizeof remark, "from time %.4g, palest, to %.4g", time[0], time[table.rows - 1]);
  for (int i = 0; i < COUNT_OF(names); i++) {
    TRY(read_column(&table, names[i], memory, &values, error));
    chart_curve shown[MAX_CURVES];
    for (int64_t curve = 0; curve < curves; curve++)
      shown[curve] = (chart_curve){
          k, values + curve * (spectra - 1) / max_int(1, curves - 1) * shells, .points = shells};
    print_chart(file, &(chart){names[i], remark, "k", shown, curves, .log_x = true, .log_y = true,
                               .fades = true});
  }
  return ICOSA_OK;
}
