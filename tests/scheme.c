/* Conservation, diagnostics, forces, and the agreement of every path with the reference. */
#include "suites.h"
#include "tools/trial.h"

FLOW(vortex) {
  state->velocity[0] = 0.1 * sin(x[0]) * cos(x[1]) * cos(x[2]);
  state->velocity[1] = -0.1 * cos(x[0]) * sin(x[1]) * cos(x[2]);
  state->velocity[2] = 0.1 * sin(x[2]);
  state->density = 2;
}

START_TEST(diagnostics_and_probes_match_the_integrals) {
  icosa_problem problem = line_problem("D3Q45", true, 0.02, 3);
  problem.order = 8;
  problem.axes[2] = problem.axes[1] = problem.axes[0];
  problem.scheme.streaming = _i;
  problem.initial.function = vortex;
  icosa_solver *solver = start(&problem);
  const icosa_diagnostics d = diagnose(solver);
  ASSERT_NEAR(d.density, 2, 1e-13);
  ASSERT_NEAR(d.kinetic_energy, 0.01 * (0.25 + 0.5), 1e-8);
  ASSERT_NEAR(d.total_energy, d.kinetic_energy + 2 / 0.4, 1e-12);
  ASSERT_NEAR(d.enstrophy, 0.01 * 0.375, 1e-8);
  ASSERT_NEAR(d.solenoidal_dissipation, 0.02 * 0.01 * 0.75, 1e-9);
  ASSERT_NEAR(d.dilatational_dissipation, 4.0 / 3 * 0.02 * 0.01 * 0.5, 1e-9);
  ASSERT_NEAR(value_at(solver, ICOSA_VELOCITY_X, 6, -1), 0.1 * sin(6) * cos(1), 1e-7);
  ASSERT_NEAR(value_at(solver, ICOSA_VORTICITY_Z, 1, 2), 0.2 * sin(1) * sin(2), 1e-6);
  ASSERT_NEAR(value_at(solver, ICOSA_DILATATION, 1, 2), 0.1, 1e-5);
  icosa_solver_destroy(solver);
}
END_TEST

static void expect_conservation(const trial *t) {
  trial_problem described;
  trial_describe(t, &described);
  icosa_solver *solver = start(&described.problem);
  ck_assert(t->rough || icosa_solver_describe(solver)->derived.longest_shift > 1);
  const icosa_diagnostics before = diagnose(solver);
  MUST(icosa_solver_advance(solver, 1000, &error));
  const icosa_diagnostics after = diagnose(solver);
  ASSERT_NEAR(after.density, before.density, 1e-11);
  ASSERT_NEAR(after.momentum[0], before.momentum[0], 1e-11);
  ASSERT_NEAR(after.momentum[1], before.momentum[1], 1e-11);
  ASSERT_NEAR(after.total_energy, before.total_energy, 1e-11);
  icosa_solver_destroy(solver);
}

START_TEST(projection_conserves_for_a_thousand_steps) {
  const trial t = {"D2Q19",
                   2,
                   {5, 4},
                   4,
                   true,
                   true,
                   .scheme = {.streaming = ICOSA_PROJECTION, .shock_capturing = _i}};
  expect_conservation(&t);
}
END_TEST

START_TEST(the_limiter_conserves) {
  const trial t = {"D2Q25",
                   3,
                   {6, 4},
                   0.7,
                   true,
                   true,
                   .scheme = {.streaming = ICOSA_DAMPED,
                              .collision = ICOSA_CENTRAL,
                              .shock_capturing = true,
                              .positivity = true},
                   .rough = true};
  expect_conservation(&t);
}
END_TEST

START_TEST(a_force_accelerates_and_does_not_heat) {
  icosa_problem problem = line_problem("D2Q19", true, 0.02, 2);
  problem.scheme.streaming = _i;
  problem.acceleration[1] = 0.03;
  problem.initial.uniform = (icosa_state){1.5, {0.1, 0.2}, .temperature = 1.1};
  icosa_solver *solver = start(&problem);
  const double speed = 0.2 + 0.03 * run_until(solver, 10);
  ASSERT_NEAR(value_at(solver, ICOSA_VELOCITY_Y, 1, 1), speed, 1e-13);
  ASSERT_NEAR(diagnose(solver).total_energy, 1.5 * (1.1 / 0.4 + (0.01 + speed * speed) / 2), 1e-12);
  icosa_solver_destroy(solver);
}
END_TEST

/* Their constants and their timing must not get mixed up. */
START_TEST(two_solvers_and_any_grouping_of_steps_agree_exactly) {
  const trial on_lattice = {"D3Q39", 1, {7, 4, 5}, .cfl = 0},
              t = _i ? on_lattice : (trial){"D3Q13", 2, {3, 4, 3}, .cfl = 1.5},
              other = {"D2Q19", 2, {3, 3}, 1, .compressible = true};
  trial_problem described[2];
  trial_describe(&t, &described[0]);
  trial_describe(&other, &described[1]);
  icosa_solver *solvers[] = {start(&described[0].problem), start(&described[0].problem),
                             start(&described[1].problem)};
  MUST(icosa_solver_advance(solvers[0], 7, &error));
  for (int i = 0; i < 14; i++)
    MUST(icosa_solver_advance(solvers[1 + i % 2], 1, &error));
  ck_assert(value_at(solvers[0], ICOSA_VELOCITY_X, 1, 2) ==
            value_at(solvers[1], ICOSA_VELOCITY_X, 1, 2));
  ck_assert(diagnose(solvers[0]).enstrophy == diagnose(solvers[1]).enstrophy);
  for (int i = 0; i < 3; i++)
    icosa_solver_destroy(solvers[i]);
}
END_TEST

FLOW(squeezed_and_sheared) {
  state->velocity[0] = p[0] * sin(x[0]);
  state->velocity[1] = p[1] * sin(x[0]);
}

/* One step from equilibrium leaves the stress of tau = 1, where the sensor assumes the fluid's 1/2.
 */
START_TEST(the_sensor_sees_compression_alone_whatever_the_step) {
  icosa_problem problem = line_problem("D2Q19", _i > 0, 1e-12, 8);
  problem.scheme.shock_capturing = true;
  problem.time.cfl = _i == 2 ? 0.02 : 0.1;
  problem.initial = (icosa_flow){.function = squeezed_and_sheared, .context = (double[]){0.1, 0.1}};
  icosa_solver *solver = start(&problem);
  MUST(icosa_solver_advance(solver, 1, &error));
  const double h = 2 * M_PI / 32, jump = 2 * 0.1 * h, viscosity = 0.2 * h * jump * jump;
  const double dt = icosa_solver_describe(solver)->derived.time_step;
  ASSERT_NEAR(dt * value_at(solver, ICOSA_SHOCK_SENSOR, M_PI, 0), viscosity, 0.02 * viscosity);
  ASSERT_NEAR(dt * value_at(solver, ICOSA_SHOCK_SENSOR, 0, 0), 0, 1e-3 * viscosity);
  icosa_solver_destroy(solver);
}
END_TEST

static void assert_trial_passes(const trial *t, const icosa_options *options) {
  icosa_selftest_result result;
  MUST(trial_run(t, options, &result, &error));
  ck_assert_msg(result.difference <= result.tolerance, "%s on %s: off by %g", result.description,
                options->path, result.difference);
}

START_TEST(random_grids_match_the_reference) {
  uint64_t seed = (uint64_t)_i;
  const bool flat = _i % 3;
  const int order = 1 + (int)(random_bits(&seed) % (flat ? 8 : 3));
  trial t = {flat ? "D2Q25" : "D3Q13",
             order,
             .cfl = 2 * order * random_unit(&seed),
             .compressible = flat,
             .stretched = _i % 2,
             .sides = random_bits(&seed) % 5,
             .scheme.streaming = random_bits(&seed) % 2};
  for (int a = 0; a < (flat ? 2 : 3); a++)
    t.cells[a] = 4 + (int)(random_bits(&seed) % (a == 0 ? 6 : 2));
  t.cfl = fmin(t.cfl, t.sides == TRIAL_PERIODIC ? 8 : 2);
  int paths = 1;
  while (icosa_backend_path(tested.backend, paths))
    paths++;
  assert_trial_passes(&t, &(icosa_options){tested.backend, ICOSA_DOUBLE, 1 + _i % 3,
                                           icosa_backend_path(tested.backend, _i % paths)});
}
END_TEST

/* Rows this long are taken in several strips. */
START_TEST(long_rows_match_the_reference) {
  const trial t = {"D2V37", 8, {TRIAL_MOST_CELLS, 2}, 2, true, true, .sides = TRIAL_CHANNEL};
  assert_trial_passes(&t, &tested);
}
END_TEST

START_TEST(the_selftest_passes) {
  icosa_options options = {tested.backend, ICOSA_DOUBLE, 2, NULL};
  for (int i = 0; (options.path = icosa_backend_path(tested.backend, i / 2)); i++) {
    icosa_selftest_result result;
    options.precision = i % 2;
    MUST(icosa_selftest(_i, &options, &result, &error));
    ck_assert_msg(result.difference <= result.tolerance, "%s on %s: off by %g", result.description,
                  options.path, result.difference);
  }
}
END_TEST

void add_scheme_tests(TCase *tests) {
  tcase_add_loop_test(tests, diagnostics_and_probes_match_the_integrals, 0, 2);
  tcase_add_loop_test(tests, projection_conserves_for_a_thousand_steps, 0, 2);
  tcase_add_test(tests, the_limiter_conserves);
  tcase_add_loop_test(tests, a_force_accelerates_and_does_not_heat, 0, 2);
  tcase_add_loop_test(tests, two_solvers_and_any_grouping_of_steps_agree_exactly, 0, 2);
  tcase_add_loop_test(tests, the_sensor_sees_compression_alone_whatever_the_step, 0, 3);
  if (tested.backend == ICOSA_REFERENCE) return;
  tcase_add_loop_test(tests, random_grids_match_the_reference, 0, 42);
  tcase_add_test(tests, long_rows_match_the_reference);
  tcase_add_loop_test(tests, the_selftest_passes, 0, icosa_selftest_count());
}
