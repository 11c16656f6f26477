/* icosa_tests units | reference | cpu | cuda */
#include "suites.h"

#include <stdio.h>
#include <string.h>

enum { SKIPPED = 77 };

icosa_options tested = {.threads = 1};

icosa_problem line_problem(const char *set, bool compressible, double viscosity, int cells) {
  const icosa_axis thin = {.to = 2 * M_PI / cells, .cells = 1};
  return (icosa_problem){
      .velocity_set = set,
      .order = 4,
      .axes = {{.to = 2 * M_PI, .cells = cells}, thin, set[1] == '3' ? thin : (icosa_axis){0}},
      .fluid = {.compressible = compressible,
                .sound_speed = 1,
                .kinematic_viscosity = viscosity,
                .gamma = 1.4,
                .prandtl = 0.75,
                .dynamic_viscosity = viscosity,
                .reference_temperature = 1},
      .time.cfl = 1,
      .scheme.manual = true};
}

icosa_solver *start(const icosa_problem *problem) {
  icosa_solver *solver;
  MUST(icosa_solver_create(problem, &tested, &solver, &error));
  return solver;
}

icosa_diagnostics diagnose(icosa_solver *solver) {
  icosa_diagnostics diagnostics;
  MUST(icosa_solver_diagnose(solver, &diagnostics, &error));
  return diagnostics;
}

double run_until(icosa_solver *solver, double time) {
  const int64_t steps =
      llround(time / icosa_solver_describe(solver)->derived.time_step) - diagnose(solver).step;
  MUST(icosa_solver_advance(solver, steps, &error));
  return diagnose(solver).time;
}

double value_at(icosa_solver *solver, icosa_quantity quantity, double x, double y) {
  double values[1][ICOSA_QUANTITIES];
  MUST(icosa_solver_probe(solver, 1, (const double[][3]){{x, y, 0}}, values, &error));
  return values[0][quantity];
}

void add_runs(Suite *suite, const TTest *test, const char *name, int first, int end) {
  TCase *runs = tcase_create(name);
  tcase_add_loop_test(runs, test, first, end);
  suite_add_tcase(suite, runs);
}

int main(int count, char **words) {
  const char *wanted = count > 1 ? words[1] : "units";
  for (icosa_backend backend = ICOSA_CPU; backend <= ICOSA_REFERENCE; backend++)
    if (strcmp(wanted, icosa_backend_name(backend)) == 0) tested.backend = backend;
  icosa_error error;
  if (icosa_backend_available(tested.backend, &error) != ICOSA_OK) {
    printf("skipped: %s\n", error.message);
    return SKIPPED;
  }
  Suite *suite = suite_create(wanted);
  if (tested.backend == ICOSA_AUTO) {
    add_lattice_tests(suite);
    add_reader_tests(suite);
    add_kernel_tests(suite);
  } else {
    add_wave_tests(suite);
    add_scheme_tests(suite);
    add_boundary_tests(suite);
  }
  SRunner *runner = srunner_create(suite);
  srunner_set_fork_status(runner, CK_NOFORK); /* CUDA does not survive a fork */
  srunner_run_all(runner, CK_NORMAL);
  const bool passed = srunner_ntests_failed(runner) == 0 && srunner_ntests_run(runner) > 0;
  srunner_free(runner);
  return passed ? 0 : 1;
}
