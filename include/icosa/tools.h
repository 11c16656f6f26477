/* The benchmark, the self-test and the comparison of curves. */
#ifndef ICOSA_TOOLS_H
#define ICOSA_TOOLS_H

#include "icosa/solver.h"

typedef struct {
  icosa_options solver;
  const char *velocity_set;
  int nodes;             /* per axis, rounded to whole cells; default 128 in 3-D and 2048 in 2-D */
  int order;             /* default 4; 1 with an on-lattice set streams by exact shifts */
  int repeats;           /* default 5 */
  int steps;             /* per repeat; by default as many as take half a second */
  int diagnostics_every; /* in steps; default never */
  bool stretched;
  /* Members that are 0 are picked as for a run, and so is the time step. A manual scheme takes the
   * time steps of the paper's runs. */
  icosa_scheme scheme;
  bool with_body;   /* a ball that fills a tenth of the box */
  const char *mesh; /* a file, whose edges all become walls; `nodes` are then along z, default 64 */
  /* The machine's peaks, from an earlier result with the same back end and threads. Those that are
   * 0 are measured. The second differs between double and single precision. */
  double bandwidth_gbs, peak_gops;
} icosa_bench_options;

typedef struct {
  icosa_solver_info solver;
  int order;
  double mlups, mlups_min, mlups_max; /* the median, and the range of the repeats */
  double bytes_per_node, bandwidth_gbs,
      roofline; /* `roofline` is the share of the memory's roofline */
  double setup_seconds;
  double operations; /* the multiply-adds in one step of one node, counted from the source */
  double peak_gops;  /* the peak rate, in billions of multiply-adds a second */
  double arithmetic_roofline; /* the share of that peak. The lower roofline has the larger share */
} icosa_bench_result;

/* Checks the code path against the reference back end on a small grid, then times it. */
ICOSA_API icosa_status icosa_bench(const icosa_bench_options *options, icosa_bench_result *result,
                                   icosa_error *error);

/* Writes a web page that plots results of one machine against its roofline. */
ICOSA_API icosa_status icosa_bench_page(const icosa_bench_result *results, int count,
                                        const char *path, icosa_error *error);

typedef struct {
  char description[512];
  double difference, tolerance; /* in units of the reference state */
  bool skipped; /* the problem is too small for the ranks, or is a random one that diverges */
} icosa_selftest_result;

/* Gives the number of the self-test's fixed problems. */
ICOSA_API int icosa_selftest_count(void);

/* Runs one of the self-test's problems with `options` and on the reference back end. It has passed
 * if difference <= tolerance. */
ICOSA_API icosa_status icosa_selftest(int index, const icosa_options *options,
                                      icosa_selftest_result *result, icosa_error *error);

/* As icosa_selftest, but on a random problem of 20 steps or more. The seed picks the set, order,
 * scheme, boundaries, bodies, forces and pauses. */
ICOSA_API icosa_status icosa_selftest_random(uint64_t seed, const icosa_options *options,
                                             icosa_selftest_result *result, icosa_error *error);

typedef struct {
  int points;
  double from, to; /* the common range */
  double rms, largest, largest_at;
  double rms_over_range; /* weighs each point by its spacing, so that crowded ones count less */
} icosa_comparison;

/* Columns go by name, or by number from 1. */
typedef struct {
  const char *path, *column;
  const char *along; /* the abscissa; optional */
} icosa_curve;

typedef struct {
  icosa_curve run, reference;
  bool
      at_time; /* picks the profile at `time` from a file that holds several; by default the last */
  double time;
} icosa_compare_options;

typedef struct {
  icosa_comparison comparison;
  char used[2][256]; /* the columns of the run and of the reference, in words */
  char warning[512]; /* where another choice was possible, or "" */
} icosa_compare_result;

/* Compares two curves, by interpolating the run's column linearly to each reference point within
 * its range. The reference's abscissa is its column `time` or `t`, or else a coordinate that both
 * files have, or else its first other column. The run's is the column of that name, or else is
 * chosen likewise. Rows may come in any order. */
ICOSA_API icosa_status icosa_compare_curves(const icosa_compare_options *options,
                                            icosa_compare_result *result, icosa_error *error);

#endif
