#include "checkpoint/statistics.h"

#include "base/error.h"
#include "kernels/physics/averages.h"
#include "output/statistics.h"

/* A checkpoint lists the sums row by row, and then the number of samples. */
static size_t stored_length(const flow_statistics *s) {
  return (size_t)count_nodes(&s->latest.table) * s->width + 1;
}

static list_range stored_rows(const flow_statistics *s, row_range rows) {
  return (list_range){(size_t)rows.first * s->width, (size_t)rows.count * s->width,
                      stored_length(s)};
}

static list_range stored_samples(const flow_statistics *s) {
  return (list_range){stored_length(s) - 1, 1, stored_length(s)};
}

double statistics_bytes(const output *o) {
  return (double)(stored_length(o->state) * sizeof(double));
}

icosa_status statistics_save(const output *o, const flow_view *view, archive *file,
                             icosa_error *error) {
  const flow_statistics *s = o->state;
  TRY(view_copy_sums(view, &s->latest, TO_HOST, error));
  FOR_EACH_PAGE (rows, s) {
    TRY(statistics_gather(s, rows, error));
    archive_put_range(file, "statistics", stored_rows(s, rows), s->page);
  }
  archive_put_range(file, "statistics", stored_samples(s), &s->samples);
  archive_put(file, "statistics_first_time", &s->first_time, 1);
  archive_put(file, "statistics_extent",
              (double[]){s->latest.table.to[0], s->latest.table.to[1], s->latest.table.to[2]}, 3);
  return ICOSA_OK;
}

bool statistics_stored_favre(archive *file) {
  double extent[3] = {0};
  archive_get(file, "statistics_extent", extent, 3);
  return (double)archive_length(file, "statistics") >
         extent[0] * extent[1] * extent[2] * PLAIN_SUMS + 1;
}

icosa_status statistics_restore(run_record *record, const flow_view *view, archive *file,
                                icosa_error *error) {
  const output *o = record->statistics;
  flow_statistics *s = o ? o->state : NULL;
  if (archive_length(file, "statistics") == 0)
    return record->other_flow = false, archive_check(file, error);
  double extent[3] = {0};
  archive_get(file, "statistics_extent", extent, 3);
  TRY(archive_check(file, error));
  for (int a = 0; a < 3; a++)
    if (!s || extent[a] != s->latest.table.to[a])
      return BAD_INPUT(error, "it holds statistics, which this case would lose: keep "
                              "output.statistics and its averaged axes");
  if (archive_length(file, "statistics") != stored_length(s))
    return BAD_INPUT(error, "its statistics have other sums: keep output.statistics.favre = %s",
                     s->width > PLAIN_SUMS ? "false" : "true");
  archive_get_range(file, "statistics", stored_samples(s), &s->samples);
  const double now = view->time, step = view->domain->unit.time,
               start = o->wanted->statistics.start;
  /* Format 1 does not store the first sample's time. It was no later than this, unless the interval
   * has changed. */
  s->first_time = now - (s->samples - 1) * fmax(o->every, step) + step;
  if (archive_length(file, "statistics_first_time"))
    archive_get(file, "statistics_first_time", &s->first_time, 1);
  TRY(archive_check(file, error));
  const bool starts_later = s->samples > 0 && s->first_time < start - 1e-6 * step;
  const bool other_flow = record->other_flow;
  record->outdated = s->samples == 0 ? NULL
                     : other_flow    ? "the fluid, the scheme or what drives the flow has changed"
                     : starts_later  ? "they now start later"
                                     : NULL;
  if (starts_later && !other_flow && start <= now - step) {
    return BAD_INPUT(error,
                     "its statistics begin at time %g, and cannot be cut to "
                     "output.statistics.start = %g; keep the "
                     "earlier start, or begin anew at time %g or later",
                     s->first_time, start, now);
  }
  FOR_EACH_PAGE (rows, s) {
    archive_get_range(file, "statistics", stored_rows(s, rows), s->page);
    statistics_add_page(s, rows);
  }
  TRY(view_copy_sums(view, &s->latest, FROM_HOST, error));
  return archive_check(file, error);
}
