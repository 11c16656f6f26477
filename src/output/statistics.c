#include "output/statistics.h"

#include "base/error.h"
#include "kernels/physics/averages.h"
#include "parallel/ranks.h"

#include <string.h>

#define COVARIANCE(name, a, b) {name, ICOSA_VELOCITY_X + (a), ICOSA_VELOCITY_X + (b)},
static const struct {
  const char *name;
  icosa_quantity a, b;
} covariances[] = {VELOCITY_PRODUCTS(COVARIANCE)};

icosa_status statistics_create(const icosa_statistics *wanted, const flow_view *view, arena *memory,
                               flow_statistics *s, icosa_error *error) {
  s->width = PLAIN_SUMS * (1 + wanted->favre);
  TRY(view_begin_sums(view, wanted->averaged, s->width, memory, &s->latest, error));
  s->sums = s->latest.shared ? ARENA_NEW(memory, double, count_nodes(&s->latest.held) * s->width)
                             : s->latest.request.sums;
  s->page = ARENA_NEW(memory, double, (size_t)PAGE_ROWS * s->width);
  return s->sums && s->page ? ICOSA_OK : OUT_OF_MEMORY(error);
}

row_range page_from(const flow_statistics *s, int64_t first) {
  const int64_t left = count_nodes(&s->latest.table) - first;
  return (row_range){first, left < PAGE_ROWS ? left : PAGE_ROWS};
}

/* Returns the row's place among those that this rank holds, or -1. */
static int64_t locate_row(const flow_statistics *s, int64_t row, int node[3]) {
  bool held = true;
  for (int a = 0; a < 3; row /= s->latest.table.to[a++]) {
    node[a] = (int)(row % s->latest.table.to[a]);
    held &= node[a] >= s->latest.held.from[a] && node[a] < s->latest.held.to[a];
  }
  return held ? range_index(&s->latest.held, node[0], node[1], node[2]) : -1;
}

/* Fills the page with the sum of all ranks' `values`, which may be NULL. */
static icosa_status gather(const flow_statistics *s, row_range rows, const double *values,
                           icosa_error *error) {
  memset(s->page, 0, (size_t)rows.count * s->width * sizeof(double));
  for (int64_t i = 0; values && i < rows.count; i++) {
    const int64_t place = locate_row(s, rows.first + i, (int[3]){0});
    if (place >= 0)
      memcpy(s->page + i * s->width, values + place * s->width, s->width * sizeof(double));
  }
  return ranks_sum(s->page, (size_t)rows.count * s->width, error);
}

void statistics_add_page(flow_statistics *s, row_range rows) {
  for (int64_t i = 0; i < rows.count; i++) {
    const int64_t place = locate_row(s, rows.first + i, (int[3]){0});
    for (int k = 0; k < s->width && place >= 0; k++)
      s->sums[place * s->width + k] += s->page[i * s->width + k];
  }
}

icosa_status statistics_gather(const flow_statistics *s, row_range rows, icosa_error *error) {
  return gather(s, rows, s->latest.reports ? s->sums : NULL, error);
}

static icosa_status clear(const flow_statistics *s, double *sums, const flow_view *view,
                          icosa_error *error) {
  memset(sums, 0, (size_t)count_nodes(&s->latest.held) * s->width * sizeof(double));
  return view_copy_sums(view, &s->latest, FROM_HOST, error);
}

icosa_status statistics_clear(flow_statistics *s, const flow_view *view, icosa_error *error) {
  s->samples = 0;
  return clear(s, s->sums, view, error);
}

static icosa_status add_sample(const output *o, const flow_view *view, arena *scratch,
                               icosa_error *error) {
  (void)scratch;
  flow_statistics *s = o->state;
  if (view->time + TIME_SLACK * view->domain->unit.time < o->wanted->statistics.start)
    return ICOSA_OK;
  TRY(view_add_sample(view, &s->latest, error));
  if (s->samples++ == 0) s->first_time = view->time;
  if (!s->latest.shared) return ICOSA_OK;
  TRY(view_copy_sums(view, &s->latest, TO_HOST, error));
  FOR_EACH_PAGE (rows, s) {
    TRY(gather(s, rows, s->latest.request.sums, error));
    statistics_add_page(s, rows);
  }
  return clear(s, s->latest.request.sums, view, error);
}

static bool has_column(int sum) {
  return sum != PLAIN_SUMS + ICOSA_DENSITY && sum != PLAIN_SUMS + ICOSA_PRESSURE;
}

static double average_of(const flow_statistics *s, const double *sums, int sum) {
  const double weight = sum < PLAIN_SUMS ? s->samples : sums[ICOSA_DENSITY];
  const int covariance = sum % PLAIN_SUMS - FIRST_MOMENTS;
  if (covariance < 0) return sums[sum] / weight;
  const double *firsts = sums + (sum - sum % PLAIN_SUMS);
  return (sums[sum] -
          firsts[covariances[covariance].a] * firsts[covariances[covariance].b] / weight) /
         weight;
}

static bool has_coordinate(const flow_statistics *s, const flow_grid *grid, int a) {
  return s->latest.table.to[a] > 1 || (grid->mesh && a == 1);
}

static void print_row(FILE *file, const flow_statistics *s, const flow_grid *grid, int64_t row,
                      const double *sums) {
  int node[3];
  locate_row(s, row, node);
  for (int a = 0; a < 3; a++)
    if (has_coordinate(s, grid, a))
      fprintf(file, "%.17g,",
              grid_coordinate(grid, a, ICOSA_AT_NODES, node[grid->mesh && a == 1 ? 0 : a]));
  for (int sum = 0; sum < s->width; sum++)
    if (has_column(sum)) fprintf(file, "%.17g,", average_of(s, sums, sum));
  fprintf(file, "%.0f\n", s->samples);
}

/* `file` is NULL on every rank but the first. */
static icosa_status print_rows(FILE *file, const flow_statistics *s, const flow_grid *grid,
                               icosa_error *error) {
  FOR_EACH_PAGE (rows, s) {
    TRY(statistics_gather(s, rows, error));
    for (int64_t i = 0; file && i < rows.count; i++)
      print_row(file, s, grid, rows.first + i, s->page + i * s->width);
  }
  return ICOSA_OK;
}

typedef struct {
  const flow_statistics *statistics;
  const flow_grid *grid;
  icosa_status *status;
  icosa_error *error;
} table_job;

static void fill_table(FILE *file, const void *context) {
  const table_job *job = context;
  for (int a = 0; a < 3; a++)
    if (has_coordinate(job->statistics, job->grid, a)) fprintf(file, "%c,", "xyz"[a]);
  for (int sum = 0; sum < job->statistics->width; sum++) {
    const int i = sum % PLAIN_SUMS;
    if (has_column(sum))
      fprintf(file, "%s%s,", sum < PLAIN_SUMS ? "" : "favre_",
              i < FIRST_MOMENTS ? icosa_quantity_name(i) : covariances[i - FIRST_MOMENTS].name);
  }
  fputs("samples\n", file);
  *job->status = print_rows(file, job->statistics, job->grid, job->error);
}

icosa_status statistics_write(const flow_statistics *s, const flow_view *view, file_path path,
                              icosa_error *error) {
  if (s->samples == 0) return ICOSA_OK;
  TRY(view_copy_sums(view, &s->latest, TO_HOST, error));
  TRY(ranks_meet(error)); /* a rank that has failed must not leave a table without rows */
  if (icosa_rank() != 0) return print_rows(NULL, s, NULL, error);
  icosa_status status = ICOSA_OK;
  TRY(write_file(path, fill_table, &(table_job){s, view->domain->grid, &status, error}, error));
  return status;
}

static bool find(const flow_domain *domain, int number, output *o) {
  (void)domain;
  return single_output(o->wanted->statistics.enabled, o->wanted->statistics.every, number, o);
}

const output_kind statistics_output = {STAGE_SAMPLES, "statistics?(_until_" STEP_PATTERN ").csv",
                                       sizeof(flow_statistics), find, .write = add_sample};
