/* Means and Reynolds stresses over time and over periodic axes, written as statistics.csv. Every
 * rank makes each call. */
#pragma once

#include "output/output.h"

/* A rank holds the rows of its own nodes. The whole table passes through `page`, a part at a time.
 */
typedef struct {
  flow_sums latest; /* these are `sums` too, unless ranks share rows; then they hold one sample */
  int width;        /* the number of sums in a row */
  double samples, first_time;
  double *sums, *page;
} flow_statistics;

icosa_status statistics_create(const icosa_statistics *wanted, const flow_view *view, arena *memory,
                               flow_statistics *s, icosa_error *error);

/* Writes nothing before the first sample. */
icosa_status statistics_write(const flow_statistics *s, const flow_view *view, file_path path,
                              icosa_error *error);

/* Drops all samples. */
icosa_status statistics_clear(flow_statistics *s, const flow_view *view, icosa_error *error);

enum { PAGE_ROWS = 1 << 15 };

/* The rows of the table from `first` on that fit a page. */
typedef struct {
  int64_t first, count;
} row_range;

#define FOR_EACH_PAGE(rows, s)                                                                     \
  for (row_range rows = page_from(s, 0); (rows).count > 0;                                         \
       (rows) = page_from(s, (rows).first + PAGE_ROWS))

row_range page_from(const flow_statistics *s, int64_t first);

/* Fills the page with rows of the whole table. Call view_copy_sums first. */
icosa_status statistics_gather(const flow_statistics *s, row_range rows, icosa_error *error);

/* Adds this rank's rows of the page to its sums. */
void statistics_add_page(flow_statistics *s, row_range rows);
