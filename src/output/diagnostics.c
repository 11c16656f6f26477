/* diagnostics.csv: volume means and extremes. */
#include "base/numbers.h"
#include "output/series.h"

static bool find(const flow_domain *domain, int number, output *o) {
  (void)domain;
  return single_output(true, o->wanted->diagnostics_every, number, o);
}

static icosa_status append(const output *o, const flow_view *view, arena *scratch,
                           icosa_error *error) {
  (void)scratch;
#define MEMBER(index, column, member, at_point, in_units) view->diagnostics->member,
  static const char *const names[] = {DIAGNOSTIC_COLUMNS(TOTAL_COLUMN)};
  const double numbers[] = {DIAGNOSTIC_COLUMNS(MEMBER)};
  return series_append(o, view, &(series_rows){names, COUNT_OF(names), numbers, 1, COUNT_OF(names)},
                       error);
}

const output_kind diagnostics_output = {STAGE_SERIES, "diagnostics.csv", 0, find, .write = append};
