/* What the Check suites share. */
#pragma once

#include "base/numbers.h"
#include "icosa/icosa.h"

#include <check.h>
#include <math.h>

/* The back end that the flow suites run on. */
extern icosa_options tested;

void add_lattice_tests(TCase *tests);
void add_reader_tests(TCase *tests);
void add_kernel_tests(TCase *tests);
void add_wave_tests(TCase *tests);
void add_scheme_tests(TCase *tests);
void add_boundary_tests(TCase *tests);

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
