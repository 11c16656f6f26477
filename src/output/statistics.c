#include "output/statistics.h"

#include "base/error.h"
#include "base/numbers.h"
#include "kernels/physics/averages.h"
#include "parallel/ranks.h"
#include "solver/patch.h"

#include <string.h>

#define COVARIANCE(name, a, b) {name, ICOSA_VELOCITY_X + (a), ICOSA_VELOCITY_X + (b)},
static const struct {
  const char *name;
  icosa_quantity a, b;
} covariances[] = {VELOCITY_PRODUCTS(COVARIANCE)};

enum { PAGE_ROWS = 1 << 15 };

/* A device without room for the sums leaves them to the host, which only takes longer. */
static void offer_to_device(flow_statistics *s) {
  backend *engine = s->solver->engine;
  const unit_scales *unit = &s->solver->domain.unit;
  sum_request request = {.width = s->width,
                         .density = unit->density,
                         .speed = unit->speed,
                         .temperature = unit->temperature};
  for (int a = 0; a < 3; a++) {
    const grid_axis *part = &s->solver->plan.axis[a].grid;
    request.nodes[a] = axis_own_nodes(part), request.rows[a] = s->held.to[a] - s->held.from[a];
    request.share[a] = s->share[a] + part->first_node;
  }
  s->on_device = engine->ops->begin_sums &&
                 engine->ops->begin_sums(engine, &request, &(icosa_error){0}) == ICOSA_OK;
}

/* Between the device and `sample`, which is `sums` unless ranks share rows. */
static icosa_status copy_sample(const flow_statistics *s, copy_direction direction,
                                icosa_error *error) {
  backend *engine = s->solver->engine;
  return s->on_device ? engine->ops->copy_sums(engine, s->sample, direction, error) : ICOSA_OK;
}

icosa_status statistics_create(const icosa_statistics *wanted, const icosa_solver *solver,
                               flow_statistics *statistics, icosa_error *error) {
  flow_statistics *s = statistics;
  *s = (flow_statistics){.solver = solver,
                         .reports = true,
                         .width = PLAIN_SUMS * (1 + wanted->favre),
                         .start = wanted->start,
                         .every = wanted->every};
  if (!wanted->enabled) return ICOSA_OK;
  for (int a = 0; a < 3; a++) {
    const grid_axis *axis = &solver->domain.axes[a], *part = &solver->plan.axis[a].grid;
    const bool averaged = wanted->averaged[a];
    s->table.to[a] = averaged ? 1 : axis->nodes;
    s->held.from[a] = averaged ? 0 : part->first_node;
    s->held.to[a] = averaged ? 1 : part->first_node + axis_own_nodes(part);
    s->shared |= averaged && solver->split.parts[a] > 1;
    s->reports &= !averaged || part->first_node == 0;
    s->share[a] = ARENA_NEW(&s->memory, double, axis->nodes);
    if (!s->share[a]) return OUT_OF_MEMORY(error);
    for (int node = 0; node < axis->nodes; node++)
      s->share[a][node] = averaged ? axis_node_share(axis, node) : 1;
  }
  s->sums = ARENA_NEW(&s->memory, double, box_nodes(&s->held) * s->width);
  s->sample = s->shared ? ARENA_NEW(&s->memory, double, box_nodes(&s->held) * s->width) : s->sums;
  s->page = ARENA_NEW(&s->memory, double, (size_t)PAGE_ROWS * s->width);
  if (!s->sums || !s->sample || !s->page) return OUT_OF_MEMORY(error);
  offer_to_device(s);
  return ICOSA_OK;
}

/* The rows of the table from `first` on that fit a page. */
typedef struct {
  int64_t first, count;
} row_range;

#define FOR_EACH_PAGE(rows, s)                                                                     \
  for (row_range rows = page_from(s, 0); (rows).count > 0;                                         \
       (rows) = page_from(s, (rows).first + PAGE_ROWS))

static row_range page_from(const flow_statistics *s, int64_t first) {
  const int64_t left = box_nodes(&s->table) - first;
  return (row_range){first, left < PAGE_ROWS ? left : PAGE_ROWS};
}

/* Returns the row's place among those that this rank holds, or -1. */
static int64_t locate_row(const flow_statistics *s, int64_t row, int node[3]) {
  bool held = true;
  for (int a = 0; a < 3; row /= s->table.to[a++]) {
    node[a] = (int)(row % s->table.to[a]);
    held &= node[a] >= s->held.from[a] && node[a] < s->held.to[a];
  }
  return held ? box_index(&s->held, node[0], node[1], node[2]) : -1;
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

static void add_page(flow_statistics *s, row_range rows) {
  for (int64_t i = 0; i < rows.count; i++) {
    const int64_t place = locate_row(s, rows.first + i, (int[3]){0});
    for (int k = 0; k < s->width && place >= 0; k++)
      s->sums[place * s->width + k] += s->page[i * s->width + k];
  }
}

static void add_node(void *context, const int node[3], const double values[ICOSA_QUANTITIES]) {
  const flow_statistics *s = context;
  const int *extent = s->table.to;
  const double share = s->share[0][node[0]] * s->share[1][node[1]] * s->share[2][node[2]];
  double *sums = s->sample + s->width * box_index(&s->held, node[0] % extent[0],
                                                  node[1] % extent[1], node[2] % extent[2]);
  for (int first = 0; first < s->width; first += PLAIN_SUMS) {
    const double weight = first ? share * values[ICOSA_DENSITY] : share;
    for (int q = 0; q < FIRST_MOMENTS; q++)
      sums[first + q] += weight * values[q];
    for (int i = 0; i < COUNT_OF(covariances); i++)
      sums[first + FIRST_MOMENTS + i] +=
          weight * values[covariances[i].a] * values[covariances[i].b];
  }
}

icosa_status statistics_sample(flow_statistics *statistics, icosa_solver *solver,
                               icosa_error *error) {
  flow_statistics *s = statistics;
  TRY(s->on_device ? solver->engine->ops->add_sample(solver->engine, error)
                   : visit_nodes(solver, add_node, s, error));
  if (s->samples++ == 0) s->first_time = solver_time(solver);
  if (!s->shared) return ICOSA_OK;
  TRY(copy_sample(s, TO_HOST, error));
  FOR_EACH_PAGE (rows, s) {
    TRY(gather(s, rows, s->sample, error));
    add_page(s, rows);
  }
  memset(s->sample, 0, (size_t)box_nodes(&s->held) * s->width * sizeof(double));
  return copy_sample(s, FROM_HOST, error);
}

icosa_status statistics_fetch(const flow_statistics *statistics, icosa_error *error) {
  return copy_sample(statistics, TO_HOST, error);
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

static void print_row(FILE *file, const flow_statistics *s, int64_t row, const double *sums) {
  int node[3];
  locate_row(s, row, node);
  for (int a = 0; a < 3; a++)
    if (s->table.to[a] > 1)
      fprintf(file, "%.17g,", axis_position(&s->solver->domain.axes[a], node[a]));
  for (int sum = 0; sum < s->width; sum++)
    if (has_column(sum)) fprintf(file, "%.17g,", average_of(s, sums, sum));
  fprintf(file, "%.0f\n", s->samples);
}

/* `file` is NULL on every rank but the first. */
static icosa_status print_rows(FILE *file, const flow_statistics *s, icosa_error *error) {
  FOR_EACH_PAGE (rows, s) {
    TRY(gather(s, rows, s->reports ? s->sums : NULL, error));
    for (int64_t i = 0; file && i < rows.count; i++)
      print_row(file, s, rows.first + i, s->page + i * s->width);
  }
  return ICOSA_OK;
}

typedef struct {
  const flow_statistics *statistics;
  icosa_status *status;
  icosa_error *error;
} table_job;

static void fill_table(FILE *file, const void *context) {
  const table_job *job = context;
  for (int a = 0; a < 3; a++)
    if (job->statistics->table.to[a] > 1) fprintf(file, "%c,", "xyz"[a]);
  for (int sum = 0; sum < job->statistics->width; sum++) {
    const int i = sum % PLAIN_SUMS;
    if (has_column(sum))
      fprintf(file, "%s%s,", sum < PLAIN_SUMS ? "" : "favre_",
              i < FIRST_MOMENTS ? icosa_quantity_name(i) : covariances[i - FIRST_MOMENTS].name);
  }
  fputs("samples\n", file);
  *job->status = print_rows(file, job->statistics, job->error);
}

file_path statistics_path(const folder *out) { return path_in(out, "statistics.csv"); }

icosa_status statistics_write(const flow_statistics *statistics, file_path path,
                              icosa_error *error) {
  if (statistics->samples == 0) return ICOSA_OK;
  TRY(statistics_fetch(statistics, error));
  TRY(ranks_meet(error)); /* a rank that has failed must not leave a table without rows */
  if (icosa_rank() != 0) return print_rows(NULL, statistics, error);
  icosa_status status = ICOSA_OK;
  TRY(write_file(path, fill_table, &(table_job){statistics, &status, error}, error));
  return status;
}

/* A checkpoint lists the sums row by row, and then the number of samples. */
static size_t stored_length(const flow_statistics *s) {
  return (size_t)box_nodes(&s->table) * s->width + 1;
}

static list_range stored_rows(const flow_statistics *s, row_range rows) {
  return (list_range){(size_t)rows.first * s->width, (size_t)rows.count * s->width,
                      stored_length(s)};
}

static list_range stored_samples(const flow_statistics *s) {
  return (list_range){stored_length(s) - 1, 1, stored_length(s)};
}

double statistics_bytes(const flow_statistics *statistics) {
  return (double)(stored_length(statistics) * sizeof(double));
}

icosa_status statistics_save(const flow_statistics *statistics, archive *file, icosa_error *error) {
  const flow_statistics *s = statistics;
  if (!s->sums) return ICOSA_OK;
  TRY(statistics_fetch(s, error));
  FOR_EACH_PAGE (rows, s) {
    TRY(gather(s, rows, s->reports ? s->sums : NULL, error));
    archive_put_range(file, "statistics", stored_rows(s, rows), s->page);
  }
  archive_put_range(file, "statistics", stored_samples(s), &s->samples);
  archive_put(file, "statistics_first_time", &s->first_time, 1);
  archive_put(file, "statistics_extent", (double[]){s->table.to[0], s->table.to[1], s->table.to[2]},
              3);
  return ICOSA_OK;
}

icosa_status statistics_clear(flow_statistics *statistics, icosa_error *error) {
  statistics->samples = 0;
  memset(statistics->sums, 0,
         (size_t)box_nodes(&statistics->held) * statistics->width * sizeof(double));
  return copy_sample(statistics, FROM_HOST, error);
}

bool statistics_stored_favre(archive *file) {
  double extent[3] = {0};
  archive_get(file, "statistics_extent", extent, 3);
  return (double)archive_length(file, "statistics") >
         extent[0] * extent[1] * extent[2] * PLAIN_SUMS + 1;
}

icosa_status statistics_restore(flow_statistics *statistics, archive *file, bool other_flow,
                                icosa_error *error) {
  flow_statistics *s = statistics;
  if (archive_length(file, "statistics") == 0) return archive_check(file, error);
  double extent[3] = {0};
  archive_get(file, "statistics_extent", extent, 3);
  TRY(archive_check(file, error));
  for (int a = 0; a < 3; a++)
    if (extent[a] != s->table.to[a])
      return BAD_INPUT(error, "it holds statistics, which this case would lose: keep "
                              "output.statistics and its averaged axes");
  if (archive_length(file, "statistics") != stored_length(s))
    return BAD_INPUT(error, "its statistics have other sums: keep output.statistics.favre = %s",
                     s->width > PLAIN_SUMS ? "false" : "true");
  archive_get_range(file, "statistics", stored_samples(s), &s->samples);
  const double now = solver_time(s->solver), step = s->solver->domain.unit.time;
  /* Format 1 does not say; it was no later than this if the interval has stayed. */
  s->first_time = now - (s->samples - 1) * fmax(s->every, step) + step;
  if (archive_length(file, "statistics_first_time"))
    archive_get(file, "statistics_first_time", &s->first_time, 1);
  TRY(archive_check(file, error));
  const bool starts_later = s->samples > 0 && s->first_time < s->start - 1e-6 * step;
  s->of_other_flow = other_flow;
  s->outdated = s->samples == 0 ? NULL
                : other_flow    ? "the fluid, the scheme or what drives the flow has changed"
                : starts_later  ? "they now start later"
                                : NULL;
  if (starts_later && !other_flow && s->start <= now - step) {
    return BAD_INPUT(error,
                     "its statistics begin at time %g, and cannot be cut to "
                     "output.statistics.start = %g; keep the "
                     "earlier start, or begin anew at time %g or later",
                     s->first_time, s->start, now);
  }
  FOR_EACH_PAGE (rows, s) {
    archive_get_range(file, "statistics", stored_rows(s, rows), s->page);
    add_page(s, rows);
  }
  TRY(copy_sample(s, FROM_HOST, error));
  return archive_check(file, error);
}
