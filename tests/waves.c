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

static const struct {
  const char *name;
  const char *set;
  icosa_collision collision;
} shear_waves[] = {{"D2Q9", "D2Q9", ICOSA_BGK},   {"D2V17", "D2V17", ICOSA_BGK},
                   {"D3Q13", "D3Q13", ICOSA_BGK}, {"D3Q21", "D3Q21", ICOSA_BGK},
                   {"D3V27", "D3V27", ICOSA_BGK}, {"D2Q9, regularised", "D2Q9", ICOSA_REGULARIZED}};

TABLE_TEST(shear_wave_gives_the_viscosity, shear_waves) {
  icosa_problem problem = line_problem(row->set, false, 0.02, 8);
  problem.scheme.collision = row->collision;
  problem.initial = (icosa_flow){.function = shear_wave, .context = (double[]){1}};
  ASSERT_NEAR(decay_rate(&problem, ICOSA_VELOCITY_Y) / 0.02, 1, 0.01);
}

/* The ratio is that of the viscosity at 1.3 times the reference temperature, with a parameter of
 * 0.7. */
static const struct {
  const char *name;
  icosa_viscosity_law law;
  double ratio;
} laws[] = {{"constant", ICOSA_CONSTANT_VISCOSITY, 1},
            {"Sutherland", ICOSA_SUTHERLAND, 1.259894},
            {"power law", ICOSA_POWER_LAW, 1.201601}};

TABLE_TEST(viscosity_follows_its_law, laws) {
  const double theta = 1.3;
  icosa_problem problem = line_problem("D2Q19", true, 0.02, 8);
  problem.fluid.viscosity_law = row->law;
  problem.fluid.law_parameter = 0.7;
  problem.initial = (icosa_flow){.function = shear_wave, .context = (double[]){theta}};
  ASSERT_NEAR(decay_rate(&problem, ICOSA_VELOCITY_Y) / 0.02 / row->ratio, 1, 0.01);
}

FLOW(thermal_wave) {
  state->temperature = p[0] * (1 + AMPLITUDE * sin(x[0]));
  state->density = p[0] / state->temperature;
}

static const struct {
  const char *name;
  const char *set;
  icosa_collision collision;
  double prandtl, theta;
} thermal_waves[] = {{"2-D, cold", "D2Q19", ICOSA_BGK, 0.75, 0.8},
                     {"2-D, at the reference", "D2Q19", ICOSA_BGK, 0.75, 1},
                     {"2-D, hot", "D2Q19", ICOSA_BGK, 0.75, 1.3},
                     {"regularised, cold", "D2Q19", ICOSA_REGULARIZED, 2, 0.8},
                     {"regularised, at the reference", "D2Q19", ICOSA_REGULARIZED, 2, 1},
                     {"regularised, hot", "D2Q19", ICOSA_REGULARIZED, 2, 1.3},
                     {"3-D, cold", "D3Q45", ICOSA_BGK, 0.71, 0.8},
                     {"3-D, at the reference", "D3Q45", ICOSA_BGK, 0.71, 1},
                     {"3-D, hot", "D3Q45", ICOSA_BGK, 0.71, 1.3}};

TABLE_TEST(thermal_wave_gives_the_prandtl_number, thermal_waves) {
  icosa_problem problem = line_problem(row->set, true, 0.02, 8);
  problem.fluid.prandtl = row->prandtl;
  problem.scheme.collision = row->collision;
  problem.initial = (icosa_flow){.function = thermal_wave, .context = (double[]){row->theta}};
  ASSERT_NEAR(0.02 / decay_rate(&problem, ICOSA_TEMPERATURE) / row->prandtl, 1, 0.01);
}

/* p = {gamma, T, speed} */
FLOW(sound_wave) {
  const double wave = AMPLITUDE * sin(x[0]);
  *state = (icosa_state){1 + wave, {p[2] * wave}, .temperature = p[1] * (1 + (p[0] - 1) * wave)};
}

static const struct {
  const char *name;
  const char *set;
  double gamma, temperature;
} gases[] = {{"air", "D2Q25", 1.4, 300},
             {"cold monatomic gas", "D3Q45", 5.0 / 3, 240},
             {"hot heavy gas", "D2Q25", 1.1, 380}};

TABLE_TEST(sound_travels_at_its_speed, gases) {
  const double gas_constant = 287;
  const double speed = sqrt(row->gamma * gas_constant * row->temperature);
  icosa_problem problem = line_problem(row->set, true, 1, 8);
  problem.fluid.gamma = row->gamma, problem.fluid.gas_constant = gas_constant,
  problem.fluid.reference_temperature = 300;
  problem.initial = (icosa_flow){.function = sound_wave,
                                 .context = (double[]){row->gamma, row->temperature, speed}};
  icosa_solver *solver = start(&problem);
  const double time = run_until(solver, 2 / speed);
  double parts[2];
  fourier(solver, ICOSA_DENSITY, parts);
  ASSERT_NEAR(atan2(-parts[1], parts[0]) / time / speed, 1, 0.01);
  icosa_solver_destroy(solver);
}

void add_wave_tests(Suite *suite) {
  ADD_TABLE(suite, shear_wave_gives_the_viscosity, shear_waves);
  ADD_TABLE(suite, viscosity_follows_its_law, laws);
  ADD_TABLE(suite, thermal_wave_gives_the_prandtl_number, thermal_waves);
  ADD_TABLE(suite, sound_travels_at_its_speed, gases);
}
