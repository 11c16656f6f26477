/* Walls, symmetry planes, open faces and sponges against exact solutions. */
#include "solver/trials/trial.h"
#include "suites.h"

static const icosa_boundary WALL = {.type = ICOSA_WALL}, OUTFLOW = {.type = ICOSA_OUTFLOW};

/* Between x = 0 and x = 1. */
static icosa_problem gap(const char *set, bool compressible, double viscosity, int cells,
                         icosa_boundary low, icosa_boundary high) {
  icosa_problem problem = line_problem(set, compressible, viscosity, cells);
  problem.axes[0].to = 1;
  problem.boundaries[0][0] = low, problem.boundaries[0][1] = high;
  return problem;
}

START_TEST(poiseuille_flow_has_its_parabola) {
  const bool half = _i / 2 == 1, held = _i / 2 == 2;
  icosa_problem problem =
      gap("D2Q9", false, 0.01, 8, WALL, half ? (icosa_boundary){.type = ICOSA_SYMMETRY} : WALL);
  problem.scheme.streaming = ICOSA_INTERPOLATION + _i % 2;
  const double width = half ? 2 : 1, peak = 0.03;
  problem.acceleration[1] = held ? 0 : 8 * 0.01 * peak / (width * width);
  problem.mass_flux = (icosa_mass_flux){held, 1, 2 * peak / 3};
  icosa_solver *solver = start(&problem);
  run_until(solver, 80 * width * width);
  for (int i = 0; i <= 10; i++)
    ASSERT_NEAR(value_at(solver, ICOSA_VELOCITY_Y, 0.1 * i, 0) / peak,
                0.4 * i / width * (1 - 0.1 * i / width), 0.005);
  icosa_solver_destroy(solver);
}
END_TEST

/* p = {the two walls' speeds, heating, whether x = 0 is adiabatic} */
FLOW(couette) {
  state->velocity[1] = p[0] + (p[1] - p[0]) * x[0];
  state->temperature = 1 + p[2] * (1 - x[0]) * (x[0] + p[3]);
  state->density = 1 / state->temperature;
}

/* The wall at x = 0 is isothermal, then adiabatic, then adiabatic and the one that moves. */
START_TEST(couette_flow_heats_as_it_should) {
  const int kind = _i / 2;
  const double speed = 0.5, prandtl = _i % 2 ? 2 : 0.7, heating = prandtl * speed * speed / 7,
               rise = kind ? heating : heating / 4;
  const icosa_boundary low = {
      .type = ICOSA_WALL, .temperature = kind == 0, .velocity = {0, kind == 2 ? -speed : 0}};
  const icosa_boundary high = {
      .type = ICOSA_WALL, .temperature = 1, .velocity = {0, kind == 2 ? 0 : speed}};
  icosa_problem problem = gap("D2Q19", true, 0.007, 4, low, high);
  problem.fluid.prandtl = prandtl;
  problem.initial =
      (icosa_flow){.function = couette,
                   .context = (double[]){low.velocity[1], high.velocity[1], heating, kind > 0}};
  icosa_solver *solver = start(&problem);
  run_until(solver,
            (kind ? 120 : 30) * prandtl); /* twice the time in which a wrong profile decays */
  for (int i = 0; i <= 10; i++) {
    const double x = 0.1 * i, exact = heating * (kind ? 1 - x * x : x * (1 - x));
    ASSERT_NEAR(value_at(solver, ICOSA_TEMPERATURE, x, 0) - 1, exact, 0.02 * rise);
  }
  icosa_solver_destroy(solver);
}
END_TEST

START_TEST(a_closed_box_keeps_its_mass) {
  const trial t = {"D2Q19",
                   3,
                   {4, 3},
                   1,
                   true,
                   true,
                   .sides = TRIAL_CAVITY,
                   .scheme.streaming = ICOSA_INTERPOLATION + (_i > 0)};
  trial_problem described;
  trial_describe(&t, &described);
  if (_i == 2) described.problem.boundaries[0][1] = WALL; /* nothing corrects this one */
  icosa_solver *solver = start(&described.problem);
  const icosa_diagnostics before = diagnose(solver);
  MUST(icosa_solver_advance(solver, 512, &error));
  ASSERT_NEAR(diagnose(solver).density, before.density, 1e-12);
  if (_i == 2) ASSERT_NEAR(diagnose(solver).total_energy, before.total_energy, 1e-11);
  icosa_solver_destroy(solver);
}
END_TEST

/* p = {gamma, mean velocity} */
FLOW(pulse) {
  const double wave = 1e-3 * exp(-pow((x[0] - 0.6) / 0.05, 2));
  *state =
      (icosa_state){1 + wave, {p[1] + sqrt(p[0]) * wave}, .temperature = 1 + (p[0] - 1) * wave};
}

static double largest_pressure_wave(icosa_solver *solver) {
  double largest = 0;
  for (int i = 0; i <= 100; i++)
    largest = fmax(largest, fabs(value_at(solver, ICOSA_PRESSURE, 0.01 * i, 0) - 1));
  return largest;
}

START_TEST(sound_leaves_through_an_outflow) {
  const bool compressible = _i % 2;
  const double flow[] = {compressible ? 1.4 : 1, _i / 2 % 2 ? 0.25 : 0};
  icosa_problem problem =
      gap(compressible ? "D2Q19" : "D2Q9", compressible, 1e-5, 32,
          (icosa_boundary){.type = ICOSA_INFLOW, .state.uniform.velocity = {flow[1]}}, OUTFLOW);
  problem.scheme.streaming = ICOSA_INTERPOLATION + _i / 4;
  problem.initial = (icosa_flow){.function = pulse, .context = (void *)flow};
  icosa_solver *solver = start(&problem);
  const double sent = largest_pressure_wave(solver);
  run_until(solver, 0.7);
  ck_assert_double_lt(largest_pressure_wave(solver), 0.05 * sent);
  icosa_solver_destroy(solver);
}
END_TEST

START_TEST(a_sponge_swallows_sound) {
  icosa_problem problem = gap("D2Q9", false, 1e-5, 32, WALL, WALL);
  problem.sponges[0][1] = (icosa_sponge){.width = 0.25, .strength = 60};
  problem.initial = (icosa_flow){.function = pulse, .context = (double[]){1, 0}};
  icosa_solver *solver = start(&problem);
  run_until(solver, 0.9);
  ck_assert_double_lt(largest_pressure_wave(solver), 2e-5);
  icosa_solver_destroy(solver);
}
END_TEST

START_TEST(an_inflow_replaces_the_fluid) {
  const bool supersonic = _i;
  const icosa_state given = {
      supersonic ? 1.1 : 1 / 1.05, {supersonic ? 1.5 : 0.3, 0.05}, .temperature = 1.05};
  icosa_problem problem =
      gap("D2Q19", true, 3e-3, 4, (icosa_boundary){.type = ICOSA_INFLOW, .state.uniform = given},
          OUTFLOW);
  problem.initial.uniform.velocity[0] = supersonic ? 1.4 : 0;
  icosa_solver *solver = start(&problem);
  run_until(solver, 120);
  ASSERT_NEAR(value_at(solver, ICOSA_DENSITY, 0.5, 0), given.density, 1e-6);
  ASSERT_NEAR(value_at(solver, ICOSA_VELOCITY_X, 0.5, 0), given.velocity[0], 1e-6);
  ASSERT_NEAR(value_at(solver, ICOSA_TEMPERATURE, 0.5, 0), given.temperature, 1e-6);
  icosa_solver_destroy(solver);
}
END_TEST

FLOW(carried_shear) {
  *state = (icosa_state){1, {0.3, 0.01 * sin(4 * (x[0] - 0.3 * time))}, .temperature = 1};
}

START_TEST(an_inflow_follows_the_time) {
  const icosa_flow flow = {.function = carried_shear};
  icosa_problem problem =
      gap("D2Q19", true, 1e-4, 16, (icosa_boundary){.type = ICOSA_INFLOW, .state = flow}, OUTFLOW);
  problem.initial = flow;
  icosa_solver *solver = start(&problem);
  const double time = run_until(solver, 3);
  ASSERT_NEAR(value_at(solver, ICOSA_VELOCITY_Y, 0.4, 0), 0.01 * sin(4 * (0.4 - 0.3 * time)), 2e-4);
  icosa_solver_destroy(solver);
}
END_TEST

START_TEST(an_unknown_type_of_boundary_is_refused) {
  const icosa_problem problem = gap("D2Q9", false, 0.1, 4, (icosa_boundary){.type = 99}, OUTFLOW);
  icosa_solver *solver;
  icosa_error error;
  ck_assert_int_eq(icosa_solver_create(&problem, &(icosa_options){0}, &solver, &error),
                   ICOSA_BAD_INPUT);
  ck_assert_msg(strstr(error.message, "type = 99"), "%s", error.message);
}
END_TEST

void add_boundary_tests(TCase *tests) {
  tcase_add_loop_test(tests, poiseuille_flow_has_its_parabola, 0, 6);
  tcase_add_loop_test(tests, couette_flow_heats_as_it_should, 0, 6);
  tcase_add_loop_test(tests, a_closed_box_keeps_its_mass, 0, 3);
  tcase_add_loop_test(tests, sound_leaves_through_an_outflow, 0, 8);
  tcase_add_test(tests, a_sponge_swallows_sound);
  tcase_add_loop_test(tests, an_inflow_replaces_the_fluid, 0, 2);
  tcase_add_test(tests, an_inflow_follows_the_time);
  tcase_add_test(tests, an_unknown_type_of_boundary_is_refused);
}
