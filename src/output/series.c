#include "output/series.h"

#include "base/error.h"
#include "base/numbers.h"
#include "solver/solver.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

icosa_status series_cut(const file_path *path, int64_t last_kept, icosa_error *error) {
  FILE *file = icosa_rank() == 0 ? fopen(path->text, "r") : NULL;
  if (!file) return ICOSA_OK;
  char *line = NULL;
  size_t room = 0;
  off_t kept = 0;
  for (ssize_t length; (length = getline(&line, &room, file)) > 0; kept += length)
    if (line[length - 1] != '\n' || strtoll(line, NULL, 10) > last_kept) break;
  free(line);
  fclose(file);
  return truncate(path->text, kept) == 0 ? ICOSA_OK : write_failure(path->text, error);
}

icosa_status series_sync(const file_path *path, icosa_error *error) {
  const int descriptor = icosa_rank() == 0 ? open(path->text, O_RDONLY | O_CLOEXEC) : -1;
  if (descriptor < 0) return ICOSA_OK;
  const icosa_status status =
      fsync(descriptor) == 0 || errno == EINVAL ? ICOSA_OK : write_failure(path->text, error);
  close(descriptor);
  return status;
}

int64_t series_last_step(const file_path *path) {
  FILE *file = fopen(path->text, "r");
  char *line = NULL;
  size_t room = 0;
  int64_t last = 0;
  while (file && getline(&line, &room, file) > 0)
    last = strtoll(line, NULL, 10);
  free(line);
  if (file) fclose(file);
  return last;
}

/* After the step's; 0 for a file without a header. */
static int columns_in(FILE *file) {
  int count = 0;
  rewind(file);
  for (int c; (c = fgetc(file)) != EOF && c != '\n';)
    count += c == ',';
  fseeko(file, 0, SEEK_END);
  return count;
}

icosa_status series_append(const file_path *path, const series_rows *rows, icosa_error *error) {
  if (icosa_rank() != 0) return ICOSA_OK;
  TRY(list_if_new(path, error));
  FILE *file = fopen(path->text, "a+");
  if (!file) return write_failure(path->text, error);
  const int known = columns_in(file),
            columns = known ? min_int(known, rows->columns) : rows->columns;
  const off_t before = ftello(file);
  for (int c = 0; c < columns && before == 0; c++)
    fprintf(file, "%s,%s%s", c == 0 ? "step" : "", rows->names[c], c == columns - 1 ? "\n" : "");
  for (int64_t row = 0; row < rows->count; row++) {
    fprintf(file, "%lld", (long long)rows->step);
    for (int c = 0; c < columns; c++)
      fprintf(file, ",%.17g", rows->numbers[row * rows->columns + c]);
    fputc('\n', file);
  }
  const bool failed = ferror(file);
  if (fclose(file) == 0 && !failed) return ICOSA_OK;
  const icosa_status status = write_failure(path->text, error);
  /* Half a row would read as wrong numbers. */
  return truncate(path->text, before) == 0 ? status : ICOSA_SYSTEM_FAILURE;
}

file_path diagnostics_path(const folder *out) { return path_in(out, "diagnostics.csv"); }

icosa_status diagnostics_append(const folder *out, const icosa_diagnostics *row,
                                icosa_error *error) {
#define MEMBER(index, column, member, at_point, in_units) row->member,
  static const char *const names[] = {"time", DIAGNOSTIC_COLUMNS(TOTAL_COLUMN)};
  const double numbers[] = {row->time, DIAGNOSTIC_COLUMNS(MEMBER)};
#undef MEMBER
  const file_path path = diagnostics_path(out);
  return series_append(&path, &(series_rows){names, COUNT_OF(names), row->step, numbers, 1}, error);
}

file_path probe_path(const folder *out, const icosa_probe *probe) {
  return path_in(out, "probe_%s.csv", probe->name);
}

static icosa_status sample_probe(const folder *out, const icosa_probe *probe, icosa_solver *solver,
                                 arena *memory, icosa_error *error) {
  enum { PLACE_COLUMNS = 4, COLUMNS = PLACE_COLUMNS + ICOSA_QUANTITIES };
  const size_t count = (size_t)probe->points;
  double(*points)[3] = arena_alloc(memory, count, sizeof *points);
  double(*values)[ICOSA_QUANTITIES] = arena_alloc(memory, count, sizeof *values);
  double(*rows)[COLUMNS] = arena_alloc(memory, count, sizeof *rows);

  if (!points || !values || !rows) return OUT_OF_MEMORY(error);
  for (int i = 0; i < probe->points; i++) {
    const double along = i ? (double)i / (probe->points - 1) : 0;
    for (int a = 0; a < 3; a++)
      rows[i][1 + a] = points[i][a] = (1 - along) * probe->from[a] + along * probe->to[a];
  }
  TRY(icosa_solver_probe(solver, probe->points, (const double(*)[3])points, values, error));
  const char *names[COLUMNS] = {"time", "x", "y", "z"};
  for (int q = 0; q < ICOSA_QUANTITIES; q++) {
    names[PLACE_COLUMNS + q] = icosa_quantity_name(q);
    for (int i = 0; i < probe->points; i++)
      rows[i][0] = solver_time(solver), rows[i][PLACE_COLUMNS + q] = values[i][q];
  }
  const file_path path = probe_path(out, probe);
  return series_append(
      &path,
      &(series_rows){names, COLUMNS, solver->state.step, (const double *)rows, probe->points},
      error);
}

icosa_status probe_append(const folder *out, const icosa_probe *probe, icosa_solver *solver,
                          icosa_error *error) {
  arena memory = {0};
  const icosa_status status = sample_probe(out, probe, solver, &memory, error);
  arena_free(&memory);
  return status;
}
