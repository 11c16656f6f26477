/* A program with an HDF5 file and an error handler of its own, which a run must leave alone. It
 * counts on HDF5 to flush the file at exit. */
#include <hdf5.h>
#include <icosa/icosa.h>

static herr_t count_error(hid_t stack, void *count) {
  (void)stack;
  ++*(int *)count;
  return 0;
}

int main(int count, char **words) {
  const icosa_axis side = {.from = 0, .to = 1, .cells = 2};
  const icosa_setup setup = {.problem = {.velocity_set = "D2Q9",
                                         .order = 2,
                                         .axes = {side, side},
                                         .fluid = {.sound_speed = 1, .kinematic_viscosity = 0.01},
                                         .time = {.step = 0.1, .steps = 2}},
                             .output.checkpoint_every = 1};
  icosa_error error;
  if (count > 1)
    return H5Gopen2(H5Fopen(words[1], H5F_ACC_RDONLY, H5P_DEFAULT), "mine", H5P_DEFAULT) < 0;
  if (icosa_run(&setup, &(icosa_run_options){.folder = "host"}, &error) != ICOSA_OK) return 1;
  int errors = 0;
  H5Eset_auto2(H5E_DEFAULT, count_error, &errors);
  const hid_t file = H5Fcreate("mine.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  H5Gcreate2(file, "mine", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
  if (icosa_run(&setup, &(icosa_run_options){.folder = "host", .restart = true}, &error) !=
      ICOSA_OK)
    return 1;
  H5Gopen2(file, "missing", H5P_DEFAULT);
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  return errors != 1;
}
