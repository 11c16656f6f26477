/* Conservation, diagnostics, forces, and the agreement of every path with the reference. */
#include "solver/private.h"
#include "solver/trials/device_check.h"
#include "suites.h"

#include <string.h>

FLOW(vortex) {
  state->velocity[0] = 0.1 * sin(x[0]) * cos(x[1]) * cos(x[2]);
  state->velocity[1] = -0.1 * cos(x[0]) * sin(x[1]) * cos(x[2]);
  state->velocity[2] = 0.1 * sin(x[2]);
  state->density = 2;
}

TABLE_TEST(diagnostics_and_probes_match_the_integrals, STREAMINGS) {
  icosa_problem problem = line_problem("D3Q45", true, 0.02, 3);
  problem.order = 8;
  problem.axes[2] = problem.axes[1] = problem.axes[0];
  problem.scheme.streaming = row->streaming;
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

static const struct {
  const char *name;
  icosa_switch value;
} capturing[] = {{"without capturing", ICOSA_OFF}, {"with capturing", ICOSA_ON}};

TABLE_TEST(projection_conserves_for_a_thousand_steps, capturing) {
  const trial t = {"D2Q19",
                   2,
                   {5, 4},
                   4,
                   true,
                   true,
                   .scheme = {.streaming = ICOSA_PROJECTION, .shock_capturing = row->value}};
  expect_conservation(&t);
}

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

TABLE_TEST(a_force_accelerates_and_does_not_heat, STREAMINGS) {
  icosa_problem problem = line_problem("D2Q19", true, 0.02, 2);
  problem.scheme.streaming = row->streaming;
  problem.acceleration[1] = 0.03;
  problem.initial.uniform = (icosa_state){1.5, {0.1, 0.2}, .temperature = 1.1};
  icosa_solver *solver = start(&problem);
  const double speed = 0.2 + 0.03 * run_until(solver, 10);
  ASSERT_NEAR(value_at(solver, ICOSA_VELOCITY_Y, 1, 1), speed, 1e-13);
  ASSERT_NEAR(diagnose(solver).total_energy, 1.5 * (1.1 / 0.4 + (0.01 + speed * speed) / 2), 1e-12);
  icosa_solver_destroy(solver);
}

static const struct {
  const char *name;
  trial flow;
} grouped[] = {{"off the lattice", {"D3Q13", 2, {3, 4, 3}, .cfl = 1.5}},
               {"on the lattice", {"D3Q39", 1, {7, 4, 5}, .cfl = 0}}};

/* Their constants and their timing must not get mixed up. */
TABLE_TEST(two_solvers_and_any_grouping_of_steps_agree_exactly, grouped) {
  const trial t = row->flow, other = {"D2Q19", 2, {3, 3}, 1, .compressible = true};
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

FLOW(squeezed_and_sheared) {
  state->velocity[0] = p[0] * sin(x[0]);
  state->velocity[1] = p[1] * sin(x[0]);
}

static const struct {
  const char *name;
  bool compressible;
  double cfl;
} compressions[] = {
    {"isothermal fluid", false, 0.1}, {"gas", true, 0.1}, {"gas, with a short step", true, 0.02}};

/* One step from equilibrium leaves the stress of tau = 1, where the sensor assumes the fluid's 1/2.
 */
TABLE_TEST(the_sensor_sees_compression_alone_whatever_the_step, compressions) {
  icosa_problem problem = line_problem("D2Q19", row->compressible, 1e-12, 8);
  problem.scheme.shock_capturing = true;
  problem.time.cfl = row->cfl;
  problem.initial = (icosa_flow){.function = squeezed_and_sheared, .context = (double[]){0.1, 0.1}};
  icosa_solver *solver = start(&problem);
  MUST(icosa_solver_advance(solver, 1, &error));
  const double h = 2 * M_PI / 32, jump = 2 * 0.1 * h, viscosity = 0.2 * h * jump * jump;
  const double dt = icosa_solver_describe(solver)->derived.time_step;
  ASSERT_NEAR(dt * value_at(solver, ICOSA_SHOCK_SENSOR, M_PI, 0), viscosity, 0.02 * viscosity);
  ASSERT_NEAR(dt * value_at(solver, ICOSA_SHOCK_SENSOR, 0, 0), 0, 1e-3 * viscosity);
  icosa_solver_destroy(solver);
}

FLOW(too_fast) { state->velocity[0] = 3 * sin(x[0]); }

static void count_warning(void *counts, icosa_warning_code code, const char *text) {
  ((int *)counts)[code] += *text != '\0';
}

START_TEST(the_stepping_calls_warn_and_report_divergence) {
  icosa_problem problem = line_problem("D2Q9", false, 1e-4, 8);
  problem.initial.function = too_fast;
  problem.time.steps = 1000;
  int counts[ICOSA_WARN_UNDERSHOOT + 1] = {0};
  icosa_options options = tested;
  options.on_warning = count_warning, options.warning_context = counts;
  icosa_solver *solver;
  MUST(icosa_solver_create(&problem, &options, &solver, &error));
  ck_assert(counts[ICOSA_WARN_UNSTABLE] == 1 && counts[ICOSA_WARN_MACH] == 1);
  icosa_error error;
  double values[32 * 4][ICOSA_QUANTITIES];
  ck_assert_int_eq(icosa_solver_advance(solver, 50, &error), ICOSA_DIVERGED);
  ck_assert_int_eq(icosa_solver_probe(solver, 1, (const double[][3]){{1, 0, 0}}, values, &error),
                   ICOSA_DIVERGED);
  ck_assert_int_eq(icosa_solver_fields(solver, 1, (icosa_quantity[]){ICOSA_DENSITY}, ICOSA_AT_NODES,
                                       values[0], &error),
                   ICOSA_DIVERGED);
  icosa_solver_destroy(solver);
}
END_TEST

START_TEST(a_scheme_of_zeros_is_picked_and_a_named_member_is_kept) {
  icosa_problem problem = line_problem("D2Q19", true, 0.01, 4);
  problem.time = (icosa_time){.stop = 1};
  problem.scheme = (icosa_scheme){.collision = ICOSA_REGULARIZED, .shock_capturing = ICOSA_OFF};
  problem.initial = (icosa_flow){.function = squeezed_and_sheared, .context = (double[]){0.4, 0}};
  icosa_solver *solver = start(&problem);
  const icosa_derived *d = &icosa_solver_describe(solver)->derived;
  ck_assert(d->scheme.streaming == ICOSA_PROJECTION && d->scheme.collision == ICOSA_REGULARIZED);
  ck_assert(!d->scheme.shock_capturing && *d->reason && d->time_step > 0);
  icosa_solver_destroy(solver);
}
END_TEST

/* The check that a GPU gets before a run, here of the tested back end, for the problems of many
 * seeds. */
SEEDED_TEST(a_correct_device_passes_its_check_and_a_small_error_would_show) {
  const trial t = random_trial(seed);
  trial_problem described;
  trial_describe(&t, &described);
  icosa_solver *solver = start(&described.problem);
  const icosa_options options = {tested.backend, random_bits(&seed) % 2, 1,
                                 .path = icosa_solver_describe(solver)->path};
  MUST(check_device(&solver->domain, &options, &error));
  icosa_selftest_result result;
  MUST(compare_with_cpu(&solver->domain, &options, 0.05, &result, &error));
  ck_assert_msg(result.difference > 20 * result.tolerance, "%s: only %g", result.description,
                result.difference);
  icosa_solver_destroy(solver);
}

static void assert_trial_passes(const trial *t, const icosa_options *options) {
  icosa_selftest_result result;
  MUST(trial_run(t, options, ICOSA_REFERENCE, &result, &error));
  ck_assert_msg(result.difference <= result.tolerance, "%s on %s: off by %g", result.description,
                options->path, result.difference);
}

static icosa_options random_options(uint64_t *seed, icosa_precision precision) {
  int paths = 1;
  while (icosa_backend_path(tested.backend, paths))
    paths++;
  const int threads = 1 + (int)(random_bits(seed) % 3);
  return (icosa_options){tested.backend, precision, threads,
                         .path =
                             icosa_backend_path(tested.backend, (int)(random_bits(seed) % paths))};
}

SEEDED_TEST(random_grids_match_the_reference) {
  const bool flat = random_bits(&seed) % 3;
  const int order = 1 + (int)(random_bits(&seed) % (flat ? 8 : 3));
  trial t = {flat ? "D2Q25" : "D3Q13",
             order,
             .cfl = 2 * order * random_unit(&seed),
             .compressible = flat,
             .stretched = random_bits(&seed) % 2,
             .sides = random_bits(&seed) % 5,
             .scheme.streaming = ICOSA_INTERPOLATION + random_bits(&seed) % 2};
  for (int a = 0; a < (flat ? 2 : 3); a++)
    t.cells[a] = 4 + (int)(random_bits(&seed) % (a == 0 ? 6 : 2));
  t.cfl = fmin(t.cfl, t.sides == TRIAL_PERIODIC ? 8 : 2);
  const icosa_options options = random_options(&seed, ICOSA_DOUBLE);
  assert_trial_passes(&t, &options);
}

SEEDED_TEST(random_problems_match_the_reference) {
  uint64_t state = seed;
  const icosa_options options = random_options(&state, random_bits(&state) % 2);
  icosa_selftest_result result;
  MUST(icosa_selftest_random(seed, &options, &result, &error));
  ck_assert_msg(result.difference <= result.tolerance, "seed %d, %s on %s: off by %g", (int)seed,
                result.description, options.path, result.difference);
}

/* Rows this long are taken in several strips. */
START_TEST(long_rows_match_the_reference) {
  const trial t = {"D2V37", 8, {TRIAL_MAX_CELLS, 2}, 2, true, true, .sides = TRIAL_CHANNEL};
  assert_trial_passes(&t, &tested);
}
END_TEST

/* The seed is the number of the problem. */
SEEDED_TEST(the_selftest_passes) {
  icosa_options options = {tested.backend, ICOSA_DOUBLE, .threads = 2};
  for (int i = 0; (options.path = icosa_backend_path(tested.backend, i / 2)); i++) {
    icosa_selftest_result result;
    options.precision = i % 2;
    MUST(icosa_selftest((int)seed, &options, &result, &error));
    ck_assert_msg(result.difference <= result.tolerance, "%s on %s: off by %g", result.description,
                  options.path, result.difference);
    /* A mesh has no planes, and its set-up is slow. */
    if (tested.backend == ICOSA_CPU && strstr(result.description, "mesh")) i += 2 * (i % 2);
  }
}

void add_scheme_tests(Suite *suite) {
  ADD_TABLE(suite, diagnostics_and_probes_match_the_integrals, STREAMINGS);
  ADD_TABLE(suite, projection_conserves_for_a_thousand_steps, capturing);
  ADD_TEST(suite, the_limiter_conserves);
  ADD_TABLE(suite, a_force_accelerates_and_does_not_heat, STREAMINGS);
  ADD_TABLE(suite, two_solvers_and_any_grouping_of_steps_agree_exactly, grouped);
  ADD_TABLE(suite, the_sensor_sees_compression_alone_whatever_the_step, compressions);
  ADD_TEST(suite, the_stepping_calls_warn_and_report_divergence);
  ADD_TEST(suite, a_scheme_of_zeros_is_picked_and_a_named_member_is_kept);
  if (tested.backend == ICOSA_REFERENCE) return;
  ADD_SEEDS(suite, a_correct_device_passes_its_check_and_a_small_error_would_show, 0, 40);
  ADD_SEEDS(suite, random_grids_match_the_reference, 0, 42);
  ADD_SEEDS(suite, random_problems_match_the_reference, 1000, 1060);
  ADD_TEST(suite, long_rows_match_the_reference);
  ADD_SEEDS(suite, the_selftest_passes, 0, icosa_selftest_count());
}
