/* The commands that read files and run nothing: sets and compare. */
#include "commands.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void print_summary(const icosa_set *set) {
  printf("%-8s %d-D  %3d velocities  degree %d  ", set->name, set->dimensions, set->count,
         set->degree);
  if (set->spacing > 0)
    printf("on-lattice, spacing %.15g\n", set->spacing);
  else
    puts("off-lattice");
}

icosa_status command_sets(const arguments *given, icosa_error *error) {
  icosa_set set;
  for (int i = 0; given->operand_count == 0 && icosa_set_name(i); i++) {
    PASS_ON(icosa_set_load(icosa_set_name(i), &set, error));
    print_summary(&set);
  }
  if (given->operand_count == 0) return ICOSA_OK;
  PASS_ON(icosa_set_load(given->operands[0], &set, error));
  print_summary(&set);
  printf("scale %.12g, divided out below\n\nw,x,y%s\n", set.scale, set.dimensions == 3 ? ",z" : "");
  for (int i = 0; i < set.count; i++) {
    printf("%.17g", set.weight[i]);
    for (int a = 0; a < set.dimensions; a++)
      printf(",%.17g", set.velocity[i][a]);
    putchar('\n');
  }
  return ICOSA_OK;
}

/* NAME or NAME=REFERENCE_NAME. Returns the second, or NULL. */
static const char *split_pair(const char *pair, char first[256]) {
  const size_t length = strcspn(pair, "=");
  snprintf(first, 256, "%.*s", (int)length, pair);
  return pair[length] ? pair + length + 1 : NULL;
}

static icosa_status parse_time(const char *text, icosa_compare_options *options,
                               icosa_error *error) {
  if (!text || strcmp(text, "last") == 0) return ICOSA_OK;
  char *end;
  options->at_time = true, options->time = strtod(text, &end);
  return *text && !*end && isfinite(options->time)
             ? ICOSA_OK
             : refuse(error, "--time %s: must be a number, or last", text);
}

icosa_status command_compare(const arguments *given, icosa_error *error) {
  const char *columns = flag_value(given, "--column"), *abscissas = flag_value(given, "--along");
  if (!columns) return refuse(error, "compare needs --column NAME or --column NAME=REFERENCE_NAME");
  char column[256], along[256];
  const char *theirs = split_pair(columns, column);
  icosa_compare_options options = {.run = {given->operands[0], column, abscissas ? along : NULL},
                                   .reference = {given->operands[1], theirs ? theirs : column,
                                                 abscissas ? split_pair(abscissas, along) : NULL}};
  icosa_compare_result found;
  PASS_ON(parse_time(flag_value(given, "--time"), &options, error));
  PASS_ON(icosa_compare_curves(&options, &found, error));
  const icosa_comparison *result = &found.comparison;
  printf("rms difference      %.6e\n", result->rms);
  printf("largest difference  %.6e at %g\n", result->largest, result->largest_at);
  printf("rms over the range  %.6e\n", result->rms_over_range);
  printf("common range        %g to %g, %d reference points\n", result->from, result->to,
         result->points);
  printf("the run's curve     %s\nthe reference's     %s\n", found.used[0], found.used[1]);
  if (*found.warning) fprintf(stderr, "warning: %s\n", found.warning);
  return ICOSA_OK;
}
