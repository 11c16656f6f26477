#include "output/statistics.h"

#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"
#include "solver/patch.h"

#include <string.h>

enum { FIRST_MOMENTS = ICOSA_TEMPERATURE + 1 };

/* The order is part of the checkpoint's format. */
static const struct {
  const char *name;
  icosa_quantity a, b;
} covariances[] = {
    {"uu", ICOSA_VELOCITY_X, ICOSA_VELOCITY_X}, {"vv", ICOSA_VELOCITY_Y, ICOSA_VELOCITY_Y},
    {"ww", ICOSA_VELOCITY_Z, ICOSA_VELOCITY_Z}, {"uv", ICOSA_VELOCITY_X, ICOSA_VELOCITY_Y},
    {"uw", ICOSA_VELOCITY_X, ICOSA_VELOCITY_Z}, {"vw", ICOSA_VELOCITY_Y, ICOSA_VELOCITY_Z}};

enum { SUMS = FIRST_MOMENTS + COUNT_OF(covariances) };

static box table_of(const flow_statistics *s) {
  return (box){{0}, {s->extent[0], s->extent[1], s->extent[2]}};
}

icosa_status statistics_create(const icosa_statistics *wanted, const icosa_solver *solver,
                               flow_statistics *statistics, icosa_error *error) {
  flow_statistics *s = statistics;
  *s = (flow_statistics){.solver = solver};
  if (!wanted->enabled) return ICOSA_OK;
  for (int a = 0; a < 3; a++) {
    const grid_axis *axis = &solver->domain.axes[a];
    s->extent[a] = wanted->averaged[a] ? 1 : axis->nodes;
    s->share[a] = ARENA_NEW(&s->memory, double, axis->nodes);
    if (!s->share[a]) return OUT_OF_MEMORY(error);
    for (int node = 0; node < axis->nodes; node++)
      s->share[a][node] = wanted->averaged[a] ? axis_node_share(axis, node) : 1;
  }
  const box table = table_of(s);
  s->sum_count = (size_t)box_nodes(&table) * SUMS + 1;
  s->sums = ARENA_NEW(&s->memory, double, s->sum_count);
  s->sample = ARENA_NEW(&s->memory, double, s->sum_count);
  return s->sums && s->sample ? ICOSA_OK : OUT_OF_MEMORY(error);
}

static void add_node(void *context, const int node[3], const double values[ICOSA_QUANTITIES]) {
  const flow_statistics *s = context;
  const box table = table_of(s);
  const double share = s->share[0][node[0]] * s->share[1][node[1]] * s->share[2][node[2]];
  double *sums = s->sample + SUMS * box_index(&table, node[0] % s->extent[0],
                                              node[1] % s->extent[1], node[2] % s->extent[2]);
  for (int q = 0; q < FIRST_MOMENTS; q++)
    sums[q] += share * values[q];
  for (int i = 0; i < COUNT_OF(covariances); i++)
    sums[FIRST_MOMENTS + i] += share * values[covariances[i].a] * values[covariances[i].b];
}

icosa_status statistics_sample(flow_statistics *statistics, icosa_solver *solver,
                               icosa_error *error) {
  memset(statistics->sample, 0, statistics->sum_count * sizeof(double));
  TRY(visit_nodes(solver, add_node, statistics, error));
  TRY(ranks_sum(statistics->sample, statistics->sum_count, error));
  statistics->sample[statistics->sum_count - 1] = 1;
  for (size_t i = 0; i < statistics->sum_count; i++)
    statistics->sums[i] += statistics->sample[i];
  return ICOSA_OK;
}

static void fill_table(FILE *file, const void *context) {
  const flow_statistics *s = context;
  for (int a = 0; a < 3; a++)
    if (s->extent[a] > 1) fprintf(file, "%c,", "xyz"[a]);
  for (int i = 0; i < SUMS; i++)
    fprintf(file, "%s,",
            i < FIRST_MOMENTS ? icosa_quantity_name(i) : covariances[i - FIRST_MOMENTS].name);
  fputs("samples\n", file);
  const double samples = s->sums[s->sum_count - 1], *sums = s->sums;
  const box table = table_of(s);
  FOR_EACH_NODE (node, table) {
    for (int a = 0; a < 3; a++)
      if (s->extent[a] > 1)
        fprintf(file, "%.17g,", axis_position(&s->solver->domain.axes[a], node[a]));
    for (int q = 0; q < FIRST_MOMENTS; q++)
      fprintf(file, "%.17g,", sums[q] / samples);
    for (int i = 0; i < COUNT_OF(covariances); i++)
      fprintf(
          file, "%.17g,",
          (sums[FIRST_MOMENTS + i] - sums[covariances[i].a] * sums[covariances[i].b] / samples) /
              samples);
    fprintf(file, "%.0f\n", samples);
    sums += SUMS;
  }
}

icosa_status statistics_write(const flow_statistics *statistics, const folder *out,
                              icosa_error *error) {
  if (icosa_rank() != 0 || !statistics->sums || statistics->sums[statistics->sum_count - 1] == 0)
    return ICOSA_OK;
  return write_file(path_in(out, "statistics.csv"), fill_table, statistics, error);
}
