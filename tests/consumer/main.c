/* A program that uses the library: a shear wave decays, and its results go to the folder given. */
#include <icosa/icosa.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>

static icosa_status wave(void *context, const double x[3], double time, icosa_state *state,
                         icosa_error *error) {
  (void)context, (void)time, (void)error;
  state->velocity[1] = 0.01 * sin(x[0]);
  return ICOSA_OK;
}

static void print_warning(void *context, icosa_warning_code code, const char *text) {
  (void)context;
  fprintf(stderr, "warning: %s [%s]\n", text, icosa_warning_name(code));
}

int main(int count, char **words) {
  setlocale(LC_ALL, "");
  const icosa_axis side = {.from = 0, .to = 2 * M_PI, .cells = 8};
  const icosa_setup setup = {.problem = {.velocity_set = "D2Q9",
                                         .order = 4,
                                         .axes = {side, side},
                                         .fluid = {.sound_speed = 1, .kinematic_viscosity = 0.05},
                                         .time = {.step = 0.1, .stop = 10},
                                         .initial.function = wave}};
  const icosa_run_options options = {.solver.on_warning = print_warning,
                                     .folder = count > 1 ? words[1] : "wave"};
  icosa_error error;
  const icosa_status status = icosa_run(&setup, &options, &error);
  if (status != ICOSA_OK) fprintf(stderr, "%s\n", error.message);
  printf("time step %.1f\n", setup.problem.time.step);
  return (int)status;
}
