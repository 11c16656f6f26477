#include "commands.h"

#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SOLVER_FLAGS "--backend= --precision= --threads= --path="

static const struct {
  const char *name;
  icosa_status (*run)(const arguments *given, icosa_error *error);
  int fewest_operands, most_operands;
  const char *flags, *usage;
} commands[] = {
    {"run", command_run, 1, 1,
     "--set= --output= --restart --overwrite --rewind --wall-time= " SOLVER_FLAGS,
     "run CASE.lua [--set NAME=VALUE]... [--output DIR] [--restart [--rewind] | --overwrite]\n"
     "        [--wall-time 1:30:00] [SOLVER]\n"
     "      Runs a case and writes its results, by default to results/CASE."},
    {"check", command_check, 1, 1, "--set= " SOLVER_FLAGS,
     "check CASE.lua [--set NAME=VALUE]... [SOLVER]\n"
     "      Prints the derived numbers, the memory needed and warnings. Runs nothing."},
    {"new", command_new, 0, 1, "--from=",
     "new [NAME] [--from SHIPPED]\n"
     "      Copies a shipped case to NAME.lua, or lists the shipped cases."},
    {"sets", command_sets, 0, 1, "",
     "sets [NAME | FILE.csv]\n"
     "      Lists the velocity sets, or shows one, with degrees computed from the moments."},
    {"bench", command_bench, 0, 0,
     "--sets= --nodes= --orders= --repeats= --steps= --diagnostics-every= --streaming= --stretched "
     "--collision= --subgrid= --positivity --shock-capturing --body --paper --json " SOLVER_FLAGS,
     "bench [--sets A,B] [--nodes N,M] [--orders P,Q] [--repeats N] [--steps N] [--json]\n"
     "        [--paper] [--stretched] [--streaming NAME] [--collision NAME] [--shock-capturing]\n"
     "        [--positivity] [--subgrid NAME] [--body] [--diagnostics-every STEPS] [SOLVER]\n"
     "      Times every combination; --precision takes a list too. Nodes are per axis.\n"
     "      The scheme is the one that a run would pick, or with --paper the paper's."},
    {"selftest", command_selftest, 0, 0, "--random= --seed= " SOLVER_FLAGS,
     "selftest [--random N] [--seed FIRST] [SOLVER]\n"
     "      Compares every back end, path and precision with the reference back end, on a list of\n"
     "      problems and a few random ones. --random runs N random ones on each, and not the "
     "list."},
    {"compare", command_compare, 2, 2, "--column= --along= --time=",
     "compare RUN.csv REFERENCE.csv --column NAME[=REFERENCE_NAME]\n"
     "        [--along NAME[=REFERENCE_NAME]] [--time T]\n"
     "      Prints the rms and the largest difference between two curves. A name may be a\n"
     "      column's number. Of a line probe it takes the last profile, or the one at --time."},
};

enum { COMMANDS = sizeof commands / sizeof *commands };

static void print_help(int first, int end) {
  puts("icosa: a semi-Lagrangian lattice Boltzmann solver for compressible flow\n\nUsage:");
  for (int i = first; i < end; i++)
    printf("  icosa %s\n", commands[i].usage);
  puts("  icosa --help | --version\n\n"
       "SOLVER:\n"
       "  --backend auto|cpu|cuda|reference   auto takes the GPU if there is one\n"
       "  --precision double|single           default: double\n"
       "  --threads N                         default: all\n"
       "  --path NAME                         a code path, as selftest lists them; default: the "
       "fastest\n\n"
       "Exit status: 0 done, 1 failure of the system, 2 bad input, 3 the run diverged.");
}

static bool asks_for_help(const char *word) {
  return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static icosa_status run_command(int index, int count, char **words, icosa_error *error) {
  for (int i = 0; i < count; i++)
    if (asks_for_help(words[i])) return print_help(index, index + 1), ICOSA_OK;
  static arguments given;
  PASS_ON(parse_arguments(count, words, commands[index].flags, &given, error));
  if (given.operand_count < commands[index].fewest_operands ||
      given.operand_count > commands[index].most_operands) {
    snprintf(error->message, sizeof error->message, "too %s arguments. Usage:\n  icosa %s",
             given.operand_count > commands[index].most_operands ? "many" : "few",
             commands[index].usage);
    return ICOSA_BAD_INPUT;
  }
  return commands[index].run(&given, error);
}

static icosa_status dispatch(int count, char **words, icosa_error *error) {
  if (count < 2) return refuse(error, "no command given; see icosa --help");
  if (asks_for_help(words[1]) || strcmp(words[1], "help") == 0)
    return print_help(0, COMMANDS), ICOSA_OK;
  if (strcmp(words[1], "--version") == 0) return printf("icosa %s\n", icosa_version()), ICOSA_OK;
  for (int i = 0; i < COMMANDS; i++)
    if (strcmp(words[1], commands[i].name) == 0) return run_command(i, count - 2, words + 2, error);
  return refuse(error, "unknown command '%s'; see icosa --help", words[1]);
}

/* By default OpenMP's threads spin for milliseconds at a barrier, which on a busy machine takes the
 * core from the thread that they wait for. The runtime reads its settings before main begins. */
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
  const bool runs = count > 1 && strcmp(words[1], "run") == 0;
  if (runs) start_again_with_short_spins(words);
  signal(SIGXFSZ, SIG_IGN); /* a limit on file size then shows as a failed write */
  icosa_error error;
  icosa_status status = icosa_ranks_start(&error);
  if (!runs && !(count > 1 && strcmp(words[1], "bench") == 0))
    status = ICOSA_OK; /* lone tasks do no harm */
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
