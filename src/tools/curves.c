#include "tools/curves.h"

#include "base/csv.h"
#include "base/error.h"
#include "base/numbers.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const icosa_curve *given;
  arena *memory;
  csv_table table;
  int x, y;
  double *times, time; /* if only the rows of that time count; else NULL */
} source;

__attribute__((format(printf, 2, 3))) static void warn(icosa_compare_result *result,
                                                       const char *format, ...) {
  size_t used = strlen(result->warning);
  if (used > 0 && used + 2 < sizeof result->warning)
    used = (size_t)(stpcpy(result->warning + used, "; ") - result->warning);
  va_list list;
  va_start(list, format);
  vsnprintf(result->warning + used, sizeof result->warning - used, format, list);
  va_end(list);
  icosa_make_printable(result->warning);
}

static icosa_status in_file(icosa_status status, const source *s, icosa_error *error) {
  if (status != ICOSA_OK) error_add_context(error, "%s", s->given->path);
  return status;
}

static icosa_status open_source(source *s, icosa_error *error) {
  TRY(csv_read(s->given->path, s->memory, &s->table, error));
  TRY(in_file(csv_find(&s->table, s->given->column, &s->y, error), s, error));
  s->x = -1;
  return s->given->along ? in_file(csv_find(&s->table, s->given->along, &s->x, error), s, error)
                         : ICOSA_OK;
}

static int column_named(const source *s, const char *name) {
  int column;
  const bool found = *name && csv_find(&s->table, name, &column, &(icosa_error){0}) == ICOSA_OK;
  return found && column != s->y && csv_name_is(s->table.names[column], name) ? column : -1;
}

/* A capital T is a temperature. */
static int time_column(const source *s) {
  const int brief = column_named(s, "t");
  return column_named(s, "time") >= 0                  ? column_named(s, "time")
         : brief >= 0 && *s->table.names[brief] != 'T' ? brief
                                                       : -1;
}

static bool varies(const source *s, int column) {
  double *values;
  if (column < 0 || column == s->y ||
      csv_numbers(&s->table, column, s->memory, &values, &(icosa_error){0}) != ICOSA_OK)
    return false;
  for (int row = 1; row < s->table.rows; row++)
    if (values[row] != values[0]) return true;
  return false;
}

static const char *const coordinates[] = {"x", "y", "z"};

/* The first coordinate that varies in the source, and in the other too if there is one; or -1. */
static int coordinate_column(const source *s, const source *other) {
  for (int a = 0; a < 3; a++)
    if (varies(s, column_named(s, coordinates[a])) &&
        (!other || varies(other, column_named(other, coordinates[a]))))
      return column_named(s, coordinates[a]);
  return -1;
}

/* pandas puts a nameless column first. */
static int first_other_column(const source *s) {
  const csv_table *table = &s->table;
  for (int column = 0; column < table->columns; column++)
    if (column != s->y && (*table->names[column] || table->nameless) &&
        (table->rows < 2 || varies(s, column)))
      return column;
  return s->y == 0 && table->columns > 1;
}

static int counterpart(const source *s, const source *other) {
  char bare[128];
  const char *name = other->table.names[other->x];
  size_t length = strcspn(name, "[(");
  while (length > 0 && name[length - 1] == ' ')
    length--;
  snprintf(bare, sizeof bare, "%.*s", (int)length, name);
  return other->x == time_column(other) ? time_column(s) : column_named(s, bare);
}

static void choose_abscissas(source *run, source *reference, icosa_compare_result *result) {
  if (reference->x < 0 && run->x >= 0) reference->x = counterpart(reference, run);
  if (reference->x < 0 && (varies(reference, time_column(reference)) || reference->table.rows < 2))
    reference->x = time_column(reference);
  if (reference->x < 0) reference->x = coordinate_column(reference, run);
  const bool guessed = reference->x < 0 && reference->table.columns > 2;
  if (reference->x < 0) reference->x = first_other_column(reference);
  if (run->x < 0) run->x = counterpart(run, reference);
  const bool matched = run->x >= 0 && run->x == counterpart(run, reference);
  const bool is_line = column_named(run, "step") >= 0 && coordinate_column(run, NULL) >= 0;
  if (run->x < 0) run->x = is_line ? coordinate_column(run, NULL) : time_column(run);
  if (run->x < 0) run->x = first_other_column(run);
  if (guessed && !matched)
    warn(result,
         "no name tells the reference's abscissa, so column %d is taken; choose with --along",
         reference->x + 1);
}

/* A line probe and a wall's profile hold a curve for each time. */
static icosa_status choose_time(source *run, const icosa_compare_options *options,
                                icosa_compare_result *result, icosa_error *error) {
  const int column = time_column(run);
  double *times = NULL;
  bool profiles = false;
  if (column >= 0 && column != run->x)
    TRY(csv_numbers(&run->table, column, run->memory, &times, error));
  for (int row = 1; times && row < run->table.rows; row++)
    profiles |= times[row] == times[row - 1];
  if (!profiles)
    return options->at_time
               ? BAD_INPUT(
                     error,
                     "--time needs a file with a profile for each time, such as a line probe's")
               : ICOSA_OK;
  run->times = times, run->time = times[0];
  for (const double *t = times; t < times + run->table.rows; t++)
    if (options->at_time ? fabs(*t - options->time) < fabs(run->time - options->time)
                         : *t > run->time)
      run->time = *t;
  if (options->at_time && fabs(run->time - options->time) > 0.01 * fabs(options->time))
    warn(result, "the run has no profile at time %g; the nearest is at %g", options->time,
         run->time);
  return ICOSA_OK;
}

/* gnuplot parts its curves by empty lines. Empty lines within one curve leave blocks that do not
 * overlap along it, unless its rows are in no order. */
static icosa_status require_one_block(const source *s, const double *x, icosa_error *error) {
  const int *lines = s->table.lines;
  int falls = 0, rises = 0;
  for (int row = 1; row < s->table.rows; row++)
    if (lines[row] == lines[row - 1] + 1) falls += x[row]<x[row - 1], rises += x[row]> x[row - 1];
  for (int row = 2; row + 1 < s->table.rows && !s->times && (falls == 0) != (rises == 0); row++)
    if (lines[row] > lines[row - 1] + 1 && (rises ? x[row] < x[row - 1] : x[row] > x[row - 1]))
      return BAD_INPUT(error, "line %d begins a second curve; keep the rows of one curve only",
                       lines[row]);
  return ICOSA_OK;
}

static icosa_status take_curve(const source *s, curve *c, icosa_error *error) {
  double *x, *y;
  TRY(csv_numbers(&s->table, s->x, s->memory, &x, error));
  TRY(csv_numbers(&s->table, s->y, s->memory, &y, error));
  TRY(require_one_block(s, x, error));
  *c = (curve){ARENA_NEW(s->memory, curve_point, s->table.rows), 0};
  if (!c->points) return OUT_OF_MEMORY(error);
  for (int row = 0; row < s->table.rows; row++)
    if (!isnan(x[row]) && !isnan(y[row]) && (!s->times || s->times[row] == s->time))
      c->points[c->count++] = (curve_point){x[row], y[row]};
  if (c->count == 0) return BAD_INPUT(error, "column '%s' holds no numbers", s->given->column);
  qsort(c->points, (size_t)c->count, sizeof *c->points, compare_doubles);
  return ICOSA_OK;
}

static icosa_status require_one_value(const curve *run, const char *abscissa, icosa_error *error) {
  for (const curve_point *p = run->points + 1; p < run->points + run->count; p++)
    if (p->x == p[-1].x && p->y != p[-1].y)
      return BAD_INPUT(error,
                       "it has several values at %s = %g; keep the rows of one curve only, or "
                       "choose the abscissa with --along",
                       abscissa, p->x);
  return ICOSA_OK;
}

static void describe(const source *s, char *text, size_t size, icosa_compare_result *result) {
  const char *const *names = s->table.names;
  const int length = s->table.nameless
                         ? snprintf(text, size, "column %d along column %d", s->y + 1, s->x + 1)
                         : snprintf(text, size, "'%.60s' (column %d) along '%.60s' (column %d)",
                                    names[s->y], s->y + 1, names[s->x], s->x + 1);
  if (s->times) snprintf(text + length, size - (size_t)length, " at time %g", s->time);
  icosa_make_printable(text);
  if (*s->table.doubt && !s->table.nameless) warn(result, "%s: %s", s->given->path, s->table.doubt);
}

icosa_status read_curves(const icosa_compare_options *options, arena *memory, curve *run,
                         curve *reference, icosa_compare_result *result, icosa_error *error) {
  source ours = {.given = &options->run, .memory = memory},
         theirs = {.given = &options->reference, .memory = memory};
  TRY(open_source(&ours, error));
  TRY(open_source(&theirs, error));
  choose_abscissas(&ours, &theirs, result);
  TRY(in_file(choose_time(&ours, options, result, error), &ours, error));
  TRY(in_file(take_curve(&ours, run, error), &ours, error));
  TRY(in_file(require_one_value(run, ours.table.names[ours.x], error), &ours, error));
  TRY(in_file(take_curve(&theirs, reference, error), &theirs, error));
  describe(&ours, result->used[0], sizeof result->used[0], result);
  describe(&theirs, result->used[1], sizeof result->used[1], result);
  return ICOSA_OK;
}
