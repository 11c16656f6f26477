/* The difference between a run's curve and a reference curve. */
#include "base/csv.h"
#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "icosa/tools.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  double x, y;
} curve_point;

typedef struct {
  curve_point *points; /* sorted by x */
  int count;
} curve;

static icosa_status take_curve(const csv_table *table, int abscissa, const char *name,
                               arena *memory, curve *c, icosa_error *error) {
  int column;
  double *x, *y;
  TRY(csv_find(table, name, &column, error));
  TRY(csv_numbers(table, abscissa, memory, &x, error));
  TRY(csv_numbers(table, column, memory, &y, error));
  *c = (curve){ARENA_NEW(memory, curve_point, table->rows), 0};
  if (!c->points) return OUT_OF_MEMORY(error);
  for (int row = 0; row < table->rows; row++)
    if (!isnan(x[row]) && !isnan(y[row])) c->points[c->count++] = (curve_point){x[row], y[row]};
  if (c->count == 0) return BAD_INPUT(error, "column '%s' holds no numbers", name);
  qsort(c->points, (size_t)c->count, sizeof *c->points, compare_doubles);
  return ICOSA_OK;
}

static icosa_status in_file(icosa_status status, const char *path, icosa_error *error) {
  if (status != ICOSA_OK) error_add_context(error, "%s", path);
  return status;
}

static icosa_status require_one_value(const curve *run, const char *abscissa, icosa_error *error) {
  for (const curve_point *p = run->points + 1; p < run->points + run->count; p++)
    if (p->x == p[-1].x && p->y != p[-1].y)
      return BAD_INPUT(error, "it has several values at %s = %g; keep the rows of one curve only",
                       abscissa, p->x);
  return ICOSA_OK;
}

/* The length of axis that each point at one abscissa stands for, given the first of them. An end
 * has as much outside as inside, so that evenly spaced points weigh the same. */
static double spacing_at(const curve_point *first, const curve_point *end, const curve_point *p) {
  const curve_point *above = p;
  while (above < end && above->x == p->x)
    above++;
  const double before = p > first ? p->x - p[-1].x : 0, after = above < end ? above->x - p->x : 0;
  const double length = before > 0 && after > 0 ? (before + after) / 2 : fmax(before, after);
  return (length > 0 ? length : 1) / (double)(above - p);
}

static icosa_status measure(const curve *run, const curve *reference, icosa_comparison *result,
                            icosa_error *error) {
  const curve_point *left = run->points, *last = run->points + run->count - 1;
  const curve_point *first = reference->points, *end = first + reference->count;
  *result = (icosa_comparison){.from = fmax(left->x, first->x), .to = fmin(last->x, end[-1].x)};
  while (first < end && first->x < result->from)
    first++;
  while (end > first && end[-1].x > result->to)
    end--;
  double squares = 0, integral = 0, length = 0, spacing = 0;
  for (const curve_point *p = first; p < end; p++) {
    while (left < last && left[1].x <= p->x)
      left++;
    const double y =
        left == last ? left->y
                     : left->y + (left[1].y - left->y) * (p->x - left->x) / (left[1].x - left->x);
    const double difference = fabs(y - p->y);
    if (result->points++ == 0 || difference > result->largest)
      result->largest = difference, result->largest_at = p->x;
    if (p == first || p->x != p[-1].x) spacing = spacing_at(first, end, p);
    squares += difference * difference;
    integral += spacing * difference * difference, length += spacing;
  }
  if (result->points == 0)
    return BAD_INPUT(error,
                     "no common range: the run covers %g to %g, and none of the reference's "
                     "points, from %g to %g, lies in that",
                     run->points->x, last->x, reference->points->x,
                     reference->points[reference->count - 1].x);
  result->rms = sqrt(squares / result->points);
  result->rms_over_range = sqrt(integral / length);
  return ICOSA_OK;
}

/* The time if there is one. Else the first other column that has a name: pandas puts a nameless one
 * first. */
static int abscissa_of(const csv_table *table, const char *ordinate) {
  const int time = max_int(name_index("time", table->names), name_index("t", table->names));
  const int taken = name_index(ordinate, table->names);
  if (time >= 0 && time != taken && strcmp(table->names[time], "T") != 0) return time;
  int column = 0;
  while (column + 1 < table->columns && (!*table->names[column] || column == taken))
    column++;
  return column;
}

static icosa_status compare(const char *run_path, const char *column, const char *reference_path,
                            const char *reference_column, arena *memory, icosa_comparison *result,
                            icosa_error *error) {
  csv_table run_table, reference_table;
  curve run, reference;
  TRY(csv_read(run_path, memory, &run_table, error));
  TRY(csv_read(reference_path, memory, &reference_table, error));
  const int reference_x = abscissa_of(&reference_table, reference_column);
  int run_x = name_index(reference_table.names[reference_x], run_table.names);
  if (run_x < 0) run_x = abscissa_of(&run_table, column);
  TRY(in_file(take_curve(&run_table, run_x, column, memory, &run, error), run_path, error));
  TRY(in_file(require_one_value(&run, run_table.names[run_x], error), run_path, error));
  TRY(in_file(
      take_curve(&reference_table, reference_x, reference_column, memory, &reference, error),
      reference_path, error));
  return measure(&run, &reference, result, error);
}

icosa_status icosa_compare(const char *run_path, const char *column, const char *reference_path,
                           const char *reference_column, icosa_comparison *comparison,
                           icosa_error *error) {
  arena memory = {0};
  const icosa_status status =
      compare(run_path, column, reference_path, reference_column, &memory, comparison, error);
  arena_free(&memory);
  return status;
}
