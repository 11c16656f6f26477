#include "output/series.h"

#include "base/error.h"
#include "base/numbers.h"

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

/* The columns after the step's; 0 for a file without a header. */
static int columns_in(FILE *file) {
  int count = 0;
  rewind(file);
  for (int c; (c = fgetc(file)) != EOF && c != '\n';)
    count += c == ',';
  fseeko(file, 0, SEEK_END);
  return count;
}

file_path series_path(const output *o) { return path_in(o->out, o->kind->files, o->name); }

icosa_status series_append(const output *o, const flow_view *view, const series_rows *rows,
                           icosa_error *error) {
  const file_path named = series_path(o), *path = &named;
  if (icosa_rank() != 0) return ICOSA_OK;
  TRY(list_if_new(path, error));
  FILE *file = fopen(path->text, "a+");
  if (!file) return write_failure(path->text, error);
  const int known = columns_in(file),
            columns = known ? min_int(known - 1, rows->width) : rows->columns;
  const off_t before = ftello(file);
  for (int c = 0; c < columns && before == 0; c++)
    fprintf(file, "%s,%s%s", c == 0 ? "step,time" : "", rows->names[c],
            c == columns - 1 ? "\n" : "");
  for (int64_t row = 0; row < rows->count; row++) {
    fprintf(file, "%lld,%.17g", (long long)view->step, view->time);
    for (int c = 0; c < columns; c++)
      fprintf(file, ",%.17g", rows->numbers[row * rows->width + c]);
    fputc('\n', file);
  }
  const bool failed = ferror(file);
  if (fclose(file) == 0 && !failed) return ICOSA_OK;
  const icosa_status status = write_failure(path->text, error);
  /* Half a row would read as wrong numbers. */
  return truncate(path->text, before) == 0 ? status : ICOSA_SYSTEM_FAILURE;
}
