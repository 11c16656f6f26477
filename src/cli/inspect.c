/* The commands that read files and run nothing: sets and compare. */
#include "commands.h"

#include <stdio.h>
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

icosa_status command_compare(const arguments *given, icosa_error *error) {
  const char *columns = flag_value(given, "--column");
  if (!columns) return refuse(error, "compare needs --column NAME or --column NAME=REFERENCE_NAME");
  char column[256];
  const size_t length = strcspn(columns, "=");
  snprintf(column, sizeof column, "%.*s", (int)length, columns);
  icosa_comparison result;
  PASS_ON(icosa_compare(given->operands[0], column, given->operands[1],
                        columns[length] ? columns + length + 1 : column, &result, error));
  printf("rms difference      %.6e\n", result.rms);
  printf("largest difference  %.6e at %g\n", result.largest, result.largest_at);
  printf("rms over the range  %.6e\n", result.rms_over_range);
  printf("common range        %g to %g, %d reference points\n", result.from, result.to,
         result.points);
  return ICOSA_OK;
}
