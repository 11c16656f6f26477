#include "commands.h"

#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* clang-format off */
#define SET_OPTION {"--set", "NAME=VALUE", "Override a param of the case. It may be repeated."}
#define SOLVER_OPTIONS \
  {"--backend", "NAME", "auto, cpu, cuda or reference. The default, auto, takes the GPU if there is one."}, \
  {"--precision", "NAME", "double, which is the default; single; or on a GPU half."}, \
  {"--threads", "N", "The number of threads. The default is one for each core."}, \
  {"--path", "NAME", "A code path, as selftest lists them. The default is the fastest."}

static const command commands[] = {
  {"run", "CASE.lua", 1, 1, command_run, "Run a case and write its results.", {
    SET_OPTION,
    {"--output", "DIR", "The folder for the results. The default is results/CASE."},
    {"--restart", NULL, "Continue from the folder's checkpoint."},
    {"--rewind", NULL, "Let a restart delete what a finished run wrote after its checkpoint."},
    {"--overwrite", NULL, "Replace the results of an earlier run."},
    {"--wall-time", "TIME", "Write a checkpoint and stop after this long: 90m, 2h or 1:30:00."},
    SOLVER_OPTIONS}},
  {"study", "CASE.lua", 1, 1, command_study, "Run a case over parameters and grids, and estimate its errors.", {
    {"--vary", "NAME=A,B", "Give a param each of these values. It may be repeated, for every combination."},
    {"--refine", "N", "Run the case's grid and N - 1 coarser ones. An error estimate needs three."},
    {"--jobs", "N", "The most runs at a time. The default is one for each GPU, or else for each core."},
    SET_OPTION,
    {"--output", "DIR", "The folder for the results. The default is results/CASE_study."},
    {"--restart", NULL, "Continue the runs from their checkpoints even though the case has changed."},
    {"--rewind", NULL, "Let a restart delete what a finished run wrote after its checkpoint."},
    {"--overwrite", NULL, "Replace the results of an earlier study."},
    {"--wall-time", "TIME", "Write checkpoints and stop after this long: 90m, 2h or 1:30:00."},
    SOLVER_OPTIONS}},
  {"check", "CASE.lua", 1, 1, command_check, "Print a case's scheme, time step, memory and warnings.",
    {SET_OPTION, SOLVER_OPTIONS}},
  {"new", "[NAME]", 0, 1, command_new, "Copy a shipped case to NAME.lua, or list the shipped cases.",
    {{"--from", "SHIPPED", "The case to copy. The default is NAME if that is shipped, or else cavity."}}},
  {"sets", "[NAME | FILE.csv]", 0, 1, command_sets, "List the velocity sets, or show one.", {{0}}},
  {"bench", "", 0, 0, command_bench, "Time every combination of sets, sizes, orders and precisions.", {
    {"--sets", "A,B", "The velocity sets. The default is D3Q13,D3Q27,D3Q45."},
    {"--nodes", "N,M", "The nodes along each axis. The default is 128 in 3-D and 2048 in 2-D."},
    {"--orders", "P,Q", "The orders of the cells. The default is 4."},
    {"--repeats", "N", "The number of timings. The default is 5."},
    {"--steps", "N", "The steps of each timing. The default is half a second's worth."},
    {"--output", "PATH", "Also plot the results against the roofline, in PATH.html or PATH/report.html."},
    {"--json", NULL, "Print JSON in place of a table."},
    {"--paper", NULL, "Time the paper's scheme, and not the one that a run would pick."},
    {"--streaming", "NAME", "interpolation, projection or damped."},
    {"--collision", "NAME", "bgk, regularized or central."},
    {"--shock-capturing", NULL, "Turn shock capturing on."},
    {"--positivity", NULL, "Turn the positivity limiter on."},
    {"--subgrid", "NAME", "none, wale or smagorinsky."},
    {"--stretched", NULL, "Stretch the grid."},
    {"--mesh", "FILE", "Time this mesh, between walls. A 3-D set extrudes it, by default to 64 nodes."},
    {"--body", NULL, "Add a sphere that fills a tenth of the box."},
    {"--diagnostics-every", "N", "Include the diagnostics at every Nth step."},
    SOLVER_OPTIONS}},
  {"selftest", "", 0, 0, command_selftest, "Compare each back end, path and precision with the reference.", {
    {"--random", "N", "Run N random problems on each, in place of the fixed list."},
    {"--seed", "FIRST", "The seed of the first random problem. The default is 1."},
    SOLVER_OPTIONS}},
  {"compare", "RUN.csv REFERENCE.csv", 2, 2, command_compare, "Print the difference between two curves.", {
    {"--column", "A[=B]", "The run's column and the reference's, by name or by number."},
    {"--along", "A[=B]", "The abscissa. The default is the time, or a coordinate of both files."},
    {"--time", "T", "The profile to take from a line probe. The default is the last."}}},
  {0}};
/* clang-format on */

static void print_help(void) {
  puts("icosa: a semi-Lagrangian lattice Boltzmann solver for compressible flow\n\n"
       "Usage: icosa COMMAND [OPTION...]\n");
  for (const command *c = commands; c->name; c++)
    printf("  %-10s%s\n", c->name, c->purpose);
  puts("\nicosa COMMAND --help lists a command's options, and icosa --version prints the version.\n"
       "Exit status: 0 done, 1 failure of the system, 2 bad input, 3 the run diverged.");
}

static icosa_status dispatch(int count, char **words, icosa_error *error) {
  if (count < 2) return refuse(error, "no command given; see icosa --help");
  if (strcmp(words[1], "--help") == 0 || strcmp(words[1], "-h") == 0 ||
      strcmp(words[1], "help") == 0)
    return print_help(), ICOSA_OK;
  if (strcmp(words[1], "--version") == 0) return printf("icosa %s\n", icosa_version()), ICOSA_OK;
  for (const command *c = commands; c->name; c++) {
    if (strcmp(words[1], c->name) != 0) continue;
    arguments given;
    PASS_ON(parse_arguments(c, count - 1, words + 1, &given, error));
    return given.asks_for_help ? ICOSA_OK : c->run(&given, error);
  }
  return refuse(error, "unknown command '%s'; see icosa --help", words[1]);
}

/* By default OpenMP's threads spin for milliseconds at a barrier. On a busy machine that takes the
 * core from the thread that they wait for, and a run takes a fifth longer. The runtime reads its
 * settings before main begins, so the program starts itself again. */
static void start_again_with_short_spins(char **words) {
  const char *const settings[] = {"GOMP_SPINCOUNT", "OMP_WAIT_POLICY", "OMP_PROC_BIND",
                                  "OMP_PLACES", "GOMP_CPU_AFFINITY"};
  char program[PATH_MAX] = "";
  for (size_t i = 0; i < sizeof settings / sizeof *settings; i++)
    if (getenv(settings[i])) return;
  if (readlink("/proc/self/exe", program, sizeof program - 1) > 0 &&
      setenv("GOMP_SPINCOUNT", "1000", 0) == 0)
    execv(program, words);
}

int main(int count, char **words) {
  const bool runs = count > 1 && (strcmp(words[1], "run") == 0 || strcmp(words[1], "study") == 0);
  if (runs) start_again_with_short_spins(words);
  signal(SIGXFSZ, SIG_IGN); /* a limit on file size then shows as a failed write */
  icosa_error error;
  icosa_status status = icosa_ranks_start(&error);
  if (!runs && !(count > 1 && strcmp(words[1], "bench") == 0))
    status = ICOSA_OK; /* the other commands do no harm if a launcher runs several copies */
  const bool speaks = icosa_rank() == 0;
  if (speaks || freopen("/dev/null", "w", stdout)) setvbuf(stdout, NULL, _IOLBF, 0);
  if (status == ICOSA_OK) status = dispatch(count, words, &error);
  if (status == ICOSA_OK && (fflush(stdout) != 0 || ferror(stdout))) {
    refuse(&error, "cannot write to standard output");
    status = ICOSA_SYSTEM_FAILURE;
  }
  error.status = status;
  status = icosa_ranks_agree(status, &error);
  if (status != ICOSA_OK && speaks) fprintf(stderr, "icosa: %s\n", error.message);
  icosa_ranks_stop();
  /* HDF5's clean-up at exit crashes on a file that it could not flush. */
  if (status == ICOSA_SYSTEM_FAILURE) fflush(stdout), _exit(status);
  return (int)status;
}
