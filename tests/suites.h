/* What the Check suites share. */
#pragma once

#include "base/numbers.h"
#include "icosa/icosa.h"

#include <check.h>
#include <math.h>

/* The back end that the flow suites run on. */
extern icosa_options tested;

void add_lattice_tests(Suite *suite);
void add_reader_tests(Suite *suite);
void add_kernel_tests(Suite *suite);
void add_wave_tests(Suite *suite);
void add_scheme_tests(Suite *suite);
void add_boundary_tests(Suite *suite);

/* Defines a test whose body runs once for each `row` of an array of structs with a `name`. */
#define TABLE_TEST(test, rows)                                                                     \
  static void test##_body(__typeof__(&(rows)[0]) row);                                             \
  START_TEST(test) { test##_body(&(rows)[_i]); }                                                   \
  END_TEST                                                                                         \
  static void test##_body(__typeof__(&(rows)[0]) row)

/* Defines a test whose body runs once for each of a range of seeds. */
#define SEEDED_TEST(test)                                                                          \
  static void test##_body(uint64_t seed);                                                          \
  START_TEST(test) { test##_body((uint64_t)_i); }                                                  \
  END_TEST                                                                                         \
  static void test##_body(uint64_t seed)

/* Adds the runs numbered from `first` to before `end` under a name, which a failure prints and
 * CK_RUN_CASE selects. */
void add_runs(Suite *suite, const TTest *test, const char *name, int first, int end);

#define ADD_TEST(suite, test) add_runs(suite, test, #test, 0, 1)
#define ADD_SEEDS(suite, test, first, end) add_runs(suite, test, #test, first, end)
#define ADD_TABLE(suite, test, rows)                                                               \
  for (int i = 0; i < COUNT_OF(rows); i++)                                                         \
  add_runs(suite, test, (rows)[i].name, i, i + 1)

static const struct {
  const char *name;
  icosa_streaming streaming;
} STREAMINGS[] = {{"interpolation", ICOSA_INTERPOLATION}, {"projection", ICOSA_PROJECTION}};

/* `call` may name `error`. */
#define MUST(call)                                                                                 \
  do {                                                                                             \
    icosa_error error;                                                                             \
    const icosa_status must_status = (call);                                                       \
    ck_assert_msg(must_status == ICOSA_OK, "%s", error.message);                                   \
  } while (0)

#define ASSERT_NEAR(found, expected, tolerance)                                                    \
  do {                                                                                             \
    const double near_found = (found), near_expected = (expected);                                 \
    ck_assert_msg(fabs(near_found - near_expected) <= (tolerance), "%s is %.15g, not %.15g",       \
                  #found, near_found, near_expected);                                              \
  } while (0)

/* Defines a flow function whose body sees `x`, `time`, `state` and the numbers `p`. */
#define FLOW(name)                                                                                 \
  static void name##_body(const double *p, const double x[3], double time, icosa_state *state);    \
  static icosa_status name(void *p, const double x[3], double time, icosa_state *state,            \
                           icosa_error *error) {                                                   \
    (void)error;                                                                                   \
    name##_body(p, x, time, state);                                                                \
    return ICOSA_OK;                                                                               \
  }                                                                                                \
  static void name##_body(__attribute__((unused)) const double *p, const double x[3],              \
                          __attribute__((unused)) double time, icosa_state *state)

/* A periodic line of length 2 pi, one cell thick, at sound speed 1 or reference temperature 1. */
icosa_problem line_problem(const char *set, bool compressible, double viscosity, int cells);

icosa_solver *start(const icosa_problem *problem);
icosa_diagnostics diagnose(icosa_solver *solver);

/* Returns the time reached. */
double run_until(icosa_solver *solver, double time);
double value_at(icosa_solver *solver, icosa_quantity quantity, double x, double y);
