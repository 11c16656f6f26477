/* probe_NAME.csv: every quantity at a point, or along a line. */
#include "base/error.h"
#include "output/series.h"

#include <string.h>

static bool find(const flow_domain *domain, int number, output *o) {
  (void)domain;
  if (number >= o->wanted->probe_count) return false;
  const icosa_probe *probe = &o->wanted->probes[number];
  o->name = probe->name;
  o->every = probe->every == 0 && probe->points == 1 ? o->wanted->diagnostics_every : probe->every;
  return true;
}

static icosa_status sample(const output *o, const flow_view *view, arena *memory,
                           icosa_error *error) {
  enum { COLUMNS = 3 + ICOSA_QUANTITIES };
  const icosa_probe *probe = &o->wanted->probes[o->subject];
  const size_t count = (size_t)probe->points;
  double(*points)[3] = arena_alloc(memory, count, sizeof *points);
  double(*values)[ICOSA_QUANTITIES] = arena_alloc(memory, count, sizeof *values);
  double(*rows)[COLUMNS] = arena_alloc(memory, count, sizeof *rows);
  if (!points || !values || !rows) return OUT_OF_MEMORY(error);
  for (int i = 0; i < probe->points; i++) {
    const double along = i ? (double)i / (probe->points - 1) : 0;
    for (int a = 0; a < 3; a++)
      rows[i][a] = points[i][a] = (1 - along) * probe->from[a] + along * probe->to[a];
  }
  TRY(view_at_points(view, probe->points, (const double(*)[3])points, values, error));
  for (int i = 0; i < probe->points; i++)
    memcpy(rows[i] + 3, values[i], sizeof *values);
  const char *names[COLUMNS] = {"x", "y", "z"};
  for (int q = 0; q < ICOSA_QUANTITIES; q++)
    names[3 + q] = icosa_quantity_name(q);
  return series_append(
      o, view, &(series_rows){names, COLUMNS, (const double *)rows, probe->points, COLUMNS}, error);
}

const output_kind probe_output = {STAGE_SERIES, "probe_%s.csv", 0, find, .write = sample};
