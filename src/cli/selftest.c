/* The command that compares each back end with the reference one. */
#include "commands.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
  int passed, failed, skipped;
  int fixed, random; /* problems for each path and precision */
  int seed;          /* of the next random one */
} tally;

static icosa_status test_path(const icosa_options *options, tally *total, icosa_error *error) {
  icosa_selftest_result result, worst = {.tolerance = 1};
  const tally before = *total;
  for (int i = 0; i < total->fixed + total->random; i++) {
    const bool random = i >= total->fixed;
    PASS_ON(random ? icosa_selftest_random((uint64_t)total->seed++, options, &result, error)
                   : icosa_selftest(i, options, &result, error));
    total->skipped += result.skipped;
    if (result.skipped) continue;
    const bool passed = result.difference <= result.tolerance;
    if (!passed) printf("FAILED %s: off by %.2g", result.description, result.difference);
    if (!passed) printf(random ? " (--random 1 --seed %d)\n" : "\n", total->seed - 1);
    *(passed ? &total->passed : &total->failed) += 1;
    if (result.difference / result.tolerance >= worst.difference / worst.tolerance) worst = result;
  }
  printf("%-4s %-16s %-6s  %d problems, largest difference %.1e of %.0e allowed: %s\n",
         icosa_backend_name(options->backend), options->path,
         icosa_precision_name(options->precision),
         total->passed + total->failed - before.passed - before.failed, worst.difference,
         worst.tolerance, total->failed == before.failed ? "ok" : "FAILED");
  return ICOSA_OK;
}

static icosa_status test_backend(const arguments *given, icosa_options options, tally *total,
                                 icosa_error *error) {
  const char *only_path = options.path, *only_precision = flag_value(given, "--precision");
  for (int i = 0;
       only_path ? i == 0 : (options.path = icosa_backend_path(options.backend, i)) != NULL; i++)
    for (int precision = ICOSA_DOUBLE;
         precision <= (only_precision ? ICOSA_DOUBLE
                       : options.backend == ICOSA_CUDA && strcmp(options.path, "gemm") != 0
                           ? ICOSA_HALF
                           : ICOSA_SINGLE);
         precision++) {
      options.precision = precision;
      PASS_ON(parse_precision(only_precision, &options.precision, error));
      PASS_ON(test_path(&options, total, error));
    }
  return ICOSA_OK;
}

icosa_status command_selftest(const arguments *given, icosa_error *error) {
  icosa_options options;
  enum { USUAL_RANDOM = 4, MAX_RANDOM = 1000000, MAX_SEED = 1000000000 };
  tally total = {.fixed = flag_value(given, "--random") ? 0 : icosa_selftest_count(),
                 .random = USUAL_RANDOM,
                 .seed = 1};
  PASS_ON(parse_count("--random", flag_value(given, "--random"), MAX_RANDOM, &total.random, error));
  PASS_ON(parse_count("--seed", flag_value(given, "--seed"), MAX_SEED, &total.seed, error));
  PASS_ON(parse_solver_options(given, &options, error));
  if (options.backend != ICOSA_AUTO) {
    PASS_ON(icosa_backend_available(options.backend, error));
    PASS_ON(test_backend(given, options, &total, error));
  } else if (options.path) {
    return refuse(error, "--path needs --backend here");
  } else {
    for (options.backend = ICOSA_CPU; options.backend <= ICOSA_CUDA; options.backend++)
      if (icosa_backend_available(options.backend, error) == ICOSA_OK) {
        PASS_ON(test_backend(given, options, &total, error));
      } else {
        printf("%-4s skipped: %s\n", icosa_backend_name(options.backend), error->message);
        total.skipped += total.fixed + total.random;
      }
  }
  printf("selftest: %d passed, %d failed, %d skipped\n", total.passed, total.failed, total.skipped);
  if (total.failed == 0) return ICOSA_OK;
  refuse(error, "the self-test has failed");
  return ICOSA_SYSTEM_FAILURE;
}
