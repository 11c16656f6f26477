#include "output/record.h"

#include "base/error.h"
#include "base/text.h"
#include "output/archive.h"

#include <string.h>
#include <unistd.h>

#define SET_COPY "case_as_run_set.csv"

typedef struct {
  const icosa_setup *setup;
  const icosa_solver_info *solver;
  bool has_set;
} record;

/* A line break in the user's text would end the comment and turn the rest into code. */
static void print_comment(FILE *file, const char *label, const char *text) {
  fprintf(file, "-- %s", label);
  for (; *text; text++)
    fputc((unsigned char)*text < ' ' ? '?' : *text, file);
  fputc('\n', file);
}

static void print_lua_string(FILE *file, const char *text) {
  fputc('"', file);
  for (const unsigned char *c = (const unsigned char *)text; *c; c++)
    if (*c < ' ' || *c > '~' || *c == '"' || *c == '\\')
      fprintf(file, "\\%03d", *c);
    else
      fputc(*c, file);
  fputs("\", ", file);
}

static void fill_record(FILE *file, const void *context) {
  const record *r = context;
  const icosa_derived *d = &r->solver->derived;
  char scheme[256];
  print_comment(file, "icosa ", icosa_version());
  print_comment(file, "case: ", r->setup->name ? r->setup->name : "given through the C interface");
  for (int i = 0; i < r->setup->override_count; i++)
    print_comment(file, "override: --set ", r->setup->overrides[i]);
  print_comment(file, "device: ", r->solver->device);
  fprintf(file, "-- back end: %s, path %s, %s precision, threads %d, ranks %d\n",
          icosa_backend_name(r->solver->backend), r->solver->path,
          icosa_precision_name(r->solver->precision), r->solver->threads, r->solver->ranks);
  fprintf(file, "-- scheme: %s, time step %.17g, reference temperature %.17g\n",
          icosa_scheme_text(&d->scheme, d->dimensions, scheme, sizeof scheme), d->time_step,
          d->reference_temperature);
  if (*d->reason) print_comment(file, "picked because ", d->reason);
  if (!r->setup->source) return;
  fprintf(file, "as_run { precision = \"%s\", %s%sset = { ",
          icosa_precision_name(r->solver->precision),
          r->has_set ? "velocity_set = \"" SET_COPY "\", " : "",
          r->setup->problem.body_count || r->setup->problem.initial_file ? "files_copied = true, "
                                                                         : "");
  for (int i = 0; i < r->setup->override_count; i++)
    print_lua_string(file, r->setup->overrides[i]);
  fprintf(file, "} };\n\n%s", r->setup->source);
}

static void fill_text(FILE *file, const void *text) { fputs(text, file); }
static void fill_line(FILE *file, const void *text) { fprintf(file, "%s\n", (const char *)text); }

static void fill_copy(FILE *file, const void *source) {
  char block[BUFSIZ];
  for (size_t count; (count = fread(block, 1, sizeof block, (FILE *)source)) > 0;)
    fwrite(block, 1, count, file);
}

static icosa_status copy_shape(const folder *out, const icosa_body *body, icosa_error *error) {
  FILE *source = body->shape >= ICOSA_STL ? fopen(body->file, "rb") : NULL;
  if (!source) return ICOSA_OK;
  const icosa_status status =
      write_file(path_in(out, "case_as_run_body_%s", body->name), fill_copy, source, error);
  fclose(source);
  return status;
}

icosa_status record_write(const folder *out, const icosa_setup *setup,
                          const icosa_solver_info *solver, const char *set_file, bool restart,
                          int64_t first_step, icosa_error *error) {
  const file_path path = restart
                             ? path_in(out, "case_as_run_from_%08lld.lua", (long long)first_step)
                             : path_in(out, "case_as_run.lua");
  for (int i = 0; i < setup->problem.body_count; i++)
    TRY(copy_shape(out, &setup->problem.bodies[i], error));
  if (set_file) TRY(write_file(path_in(out, SET_COPY), fill_text, set_file, error));
  return write_file(path, fill_record, &(record){setup, solver, set_file}, error);
}

icosa_status record_initial_flow(const folder *out, const icosa_arrays *arrays,
                                 icosa_error *error) {
  const int *n = arrays->counts;
  const double records = 1 << 18,
               bytes = 1.02 * n[0] * n[1] * n[2] * sizeof(double[ICOSA_STATE_ARRAYS]) + records;
  archive file;
  icosa_status status = archive_create(&file, path_in(out, "case_as_run_initial.h5"), bytes, error);
  for (int a = 0; a < 3; a++)
    archive_put(&file, (char[]){"xyz"[a], 0}, arrays->positions[a], (size_t)n[a]);
  for (int i = 0; i < ICOSA_STATE_ARRAYS; i++)
    if (arrays->values[i]) archive_put_box(&file, icosa_quantity_name(i), n, arrays->values[i]);
  if (status == ICOSA_OK) status = archive_commit(&file, error);
  archive_close(&file);
  return status;
}

icosa_status status_write(const folder *out, const char *word, icosa_error *error) {
  return write_file(path_in(out, "status.txt"), fill_line, word, error);
}

static bool file_says(file_path path, const char *words) {
  arena memory = {0};
  char *text;
  const bool says =
      text_read(path.text, &memory, &text, &(icosa_error){0}) == ICOSA_OK && strstr(text, words);
  arena_free(&memory);
  return says;
}

bool run_had_finished(const folder *out) {
  const file_path status = path_in(out, "status.txt");
  return access(status.text, F_OK) == 0
             ? file_says(status, "finished")
             : file_says(path_in(out, "report.html"), "<p>" REACHED_ITS_END);
}
