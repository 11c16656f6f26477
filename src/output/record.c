#include "output/report.h"

typedef struct {
  const icosa_setup *setup;
  const icosa_solver_info *solver;
} record;

/* A line break in the user's text would end the comment and turn the rest into code. */
static void print_comment(FILE *file, const char *label, const char *text) {
  fprintf(file, "-- %s", label);
  for (; *text; text++)
    fputc((unsigned char)*text < ' ' ? '?' : *text, file);
  fputc('\n', file);
}

static void fill_record(FILE *file, const void *context) {
  const icosa_setup *setup = ((const record *)context)->setup;
  const icosa_solver_info *solver = ((const record *)context)->solver;
  print_comment(file, "icosa ", icosa_version());
  print_comment(file, "case: ", setup->name ? setup->name : "given through the C interface");
  for (int i = 0; i < setup->override_count; i++)
    print_comment(file, "override: --set ", setup->overrides[i]);
  print_comment(file, "device: ", solver->device);
  fprintf(file, "-- back end: %s, path %s, %s precision, threads %d, ranks %d\n\n",
          icosa_backend_name(solver->backend), solver->path,
          icosa_precision_name(solver->precision), solver->threads, solver->ranks);
  if (setup->source) fputs(setup->source, file);
}

icosa_status record_write(const folder *out, const icosa_setup *setup,
                          const icosa_solver_info *solver, bool restart, int64_t first_step,
                          icosa_error *error) {
  if (icosa_rank() != 0) return ICOSA_OK;
  const file_path path = restart
                             ? path_in(out, "case_as_run_from_%08lld.lua", (long long)first_step)
                             : path_in(out, "case_as_run.lua");
  return write_file(path, fill_record, &(record){setup, solver}, error);
}
