/* Small waves decay and travel as the Navier-Stokes equations say. */
#include "suites.h"

static const double AMPLITUDE = 1e-4;

/* Of sin x and of cos x. */
static void fourier(icosa_solver *solver, icosa_quantity quantity, double parts[2]) {
  enum { POINTS = 16 };
  parts[0] = parts[1] = 0;
  for (int i = 0; i < POINTS; i++) {
    const double x = 2 * M_PI * i / POINTS, value = value_at(solver, quantity, x, 0);
    parts[0] += 2 * value * sin(x) / POINTS, parts[1] += 2 * value * cos(x) / POINTS;
  }
}

/* The mode's amplitude. Temperature less its share of the pressure leaves out any sound. */
static double amplitude(icosa_solver *solver, icosa_quantity quantity) {
  double own[2], pressure[2];
  fourier(solver, quantity, own);
  fourier(solver, ICOSA_PRESSURE, pressure);
  return own[0] - (quantity == ICOSA_TEMPERATURE ? 0.4 / 1.4 * pressure[0] : 0);
}

static double decay_rate(const icosa_problem *problem, icosa_quantity quantity) {
  icosa_solver *solver = start(problem);
  const double first_time = run_until(solver, 2), first = amplitude(solver, quantity);
  const double last_time = run_until(solver, 12), last = amplitude(solver, quantity);
  icosa_solver_destroy(solver);
  return log(first / last) / (last_time - first_time);
}

FLOW(shear_wave) {
  state->velocity[1] = AMPLITUDE * sin(x[0]);
  state->temperature = p[0];
}

START_TEST(shear_wave_gives_the_viscosity) {
  const char *sets[] = {"D2Q9", "D2V17", "D3Q13", "D3Q21", "D3V27", "D2Q9"};
  icosa_problem problem = line_problem(sets[_i], false, 0.02, 8);
  problem.scheme.collision = _i == 5 ? ICOSA_REGULARIZED : ICOSA_BGK;
  problem.initial = (icosa_flow){.function = shear_wave, .context = (double[]){1}};
  ASSERT_NEAR(decay_rate(&problem, ICOSA_VELOCITY_Y) / 0.02, 1, 0.01);
}
END_TEST

START_TEST(viscosity_follows_its_law) {
  const double theta = 1.3, ratio[] = {1, pow(theta, 1.5) * 1.7 / (theta + 0.7), pow(theta, 0.7)};
  icosa_problem problem = line_problem("D2Q19", true, 0.02, 8);
  problem.fluid.viscosity_law = _i;
  problem.fluid.law_parameter = 0.7;
  problem.initial = (icosa_flow){.function = shear_wave, .context = (double[]){theta}};
  ASSERT_NEAR(decay_rate(&problem, ICOSA_VELOCITY_Y) / 0.02 / ratio[_i], 1, 0.01);
}
END_TEST

FLOW(thermal_wave) {
  state->temperature = p[0] * (1 + AMPLITUDE * sin(x[0]));
  state->density = p[0] / state->temperature;
}

START_TEST(thermal_wave_gives_the_prandtl_number) {
  const double theta[] = {0.8, 1, 1.3}, prandtl[] = {0.75, 2, 0.71};
  icosa_problem problem = line_problem(_i / 3 == 2 ? "D3Q45" : "D2Q19", true, 0.02, 8);
  problem.fluid.prandtl = prandtl[_i / 3];
  problem.scheme.collision = _i / 3 == 1 ? ICOSA_REGULARIZED : ICOSA_BGK;
  problem.initial = (icosa_flow){.function = thermal_wave, .context = (double[]){theta[_i % 3]}};
  ASSERT_NEAR(0.02 / decay_rate(&problem, ICOSA_TEMPERATURE) / prandtl[_i / 3], 1, 0.01);
}
END_TEST

/* p = {gamma, T, speed} */
FLOW(sound_wave) {
  const double wave = AMPLITUDE * sin(x[0]);
  *state = (icosa_state){1 + wave, {p[2] * wave}, .temperature = p[1] * (1 + (p[0] - 1) * wave)};
}

START_TEST(sound_travels_at_its_speed) {
  const double gamma[] = {1.4, 5.0 / 3, 1.1}, temperature[] = {300, 240, 380}, gas_constant = 287;
  const double speed = sqrt(gamma[_i] * gas_constant * temperature[_i]);
  icosa_problem problem = line_problem(_i == 1 ? "D3Q45" : "D2Q25", true, 1, 8);
  problem.fluid.gamma = gamma[_i], problem.fluid.gas_constant = gas_constant,
  problem.fluid.reference_temperature = 300;
  problem.initial = (icosa_flow){.function = sound_wave,
                                 .context = (double[]){gamma[_i], temperature[_i], speed}};
  icosa_solver *solver = start(&problem);
  const double time = run_until(solver, 2 / speed);
  double parts[2];
  fourier(solver, ICOSA_DENSITY, parts);
  ASSERT_NEAR(atan2(-parts[1], parts[0]) / time / speed, 1, 0.01);
  icosa_solver_destroy(solver);
}
END_TEST

void add_wave_tests(TCase *tests) {
  tcase_add_loop_test(tests, shear_wave_gives_the_viscosity, 0, 6);
  tcase_add_loop_test(tests, viscosity_follows_its_law, 0, 3);
  tcase_add_loop_test(tests, thermal_wave_gives_the_prandtl_number, 0, 9);
  tcase_add_loop_test(tests, sound_travels_at_its_speed, 0, 3);
}
