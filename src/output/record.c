#include "output/record.h"

#include "base/error.h"
#include "fitting/fitting.h"
#include "lattice/velocity_set.h"
#include "problem/choice.h"
#include "storage/archive.h"

#include <errno.h>
#include <glib.h>
#include <string.h>

typedef struct {
  const icosa_setup *setup;
  const flow_view *view;
  const char *copies; /* how the names of its copies of the case's files begin */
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

static void print_as_run(FILE *file, const record *r) {
  const flow_domain *domain = r->view->domain;
  const icosa_problem *problem = &r->setup->problem;
  const scheme_choice picked = choice_of(&domain->problem);
  fprintf(file, "as_run { precision = \"%s\", ", icosa_precision_name(r->view->info->precision));
  if (set_is_file(problem->velocity_set))
    fprintf(file, "velocity_set = \"%s_set.csv\", ", r->copies);
  else
    fprintf(file, "velocity_set = \"%s\", ", domain->set.name);
  fprintf(file, "order = %d, ", domain->problem.order);
  if (problem->body_count || problem->initial_file || domain->grid->mesh)
    fputs("files_copied = true, ", file);
  if (problem->initial_arrays) fputs("initial_copied = true, ", file);
  if (problem->coarsening > 0)
    fprintf(file, "study = { coarsening = %.17g, refine = %d, steps = %lld }, ",
            problem->coarsening, problem->mesh.refine, (long long)problem->time.steps);
  if (strcmp(r->copies, FIRST_RECORD) != 0) fprintf(file, "copies = \"%s\", ", r->copies);
  fputs("set = { ", file);
  for (int i = 0; i < r->setup->override_count; i++)
    print_lua_string(file, r->setup->overrides[i]);
  fprintf(file, "},\n  %s };\n\n",
          text_of_choice(&picked, domain->set.dimensions, problem->fluid.compressible).text);
}

static void fill_record(FILE *file, const void *context) {
  const record *r = context;
  const icosa_solver_info *info = r->view->info;
  const icosa_derived *d = &info->derived;
  char scheme[320];
  print_comment(file, "icosa ", icosa_version());
  print_comment(file, "case: ", r->setup->name ? r->setup->name : "given through the C interface");
  for (int i = 0; i < r->setup->override_count; i++)
    print_comment(file, "override: --set ", r->setup->overrides[i]);
  print_comment(file, "device: ", info->device);
  fprintf(file, "-- back end: %s, path %s, %s precision, threads %d, ranks %d\n",
          icosa_backend_name(info->backend), info->path, icosa_precision_name(info->precision),
          info->threads, info->ranks);
  fprintf(file, "-- scheme: %s, time step %.17g, reference temperature %.17g\n",
          icosa_scheme_text(&d->scheme, d->dimensions, scheme, sizeof scheme), d->time_step,
          d->reference_temperature);
  if (*d->reason) print_comment(file, "picked because ", d->reason);
  if (!r->setup->source) return;
  print_as_run(file, r);
  fputs(r->setup->source, file);
}

static void fill_line(FILE *file, const void *text) { fprintf(file, "%s\n", (const char *)text); }

static void fill_text(FILE *file, const void *text) { fputs(text, file); }

static void fill_copy(FILE *file, const void *source) {
  char block[BUFSIZ];
  for (size_t count; (count = fread(block, 1, sizeof block, (FILE *)source)) > 0;)
    fwrite(block, 1, count, file);
}

/* A case's files by number: its bodies', its velocity set's, and its mesh's. NULL where there is
 * none. */
static const char *input_file(const icosa_problem *problem, int i) {
  if (i > problem->body_count) return problem->mesh.contents ? NULL : problem->mesh.file;
  if (i == problem->body_count)
    return set_is_file(problem->velocity_set) ? problem->velocity_set : NULL;
  return problem->bodies[i].shape >= ICOSA_STL ? problem->bodies[i].file : NULL;
}

static file_path copy_path(const folder *out, const char *prefix, const icosa_problem *problem,
                           int i) {
  if (i > problem->body_count) return path_in(out, "%s_mesh", prefix);
  return i == problem->body_count ? path_in(out, "%s_set.csv", prefix)
                                  : path_in(out, "%s_body_%s", prefix, problem->bodies[i].name);
}

static icosa_status copy_file(const char *from, file_path to, icosa_error *error) {
  FILE *source = fopen(from, "rb");
  icosa_status status = source ? write_file(to, fill_copy, source, error) : ICOSA_OK;
  if (!source || ferror(source))
    status = SYSTEM_FAILURE(error, "cannot copy %s into the results: %s", from, strerror(errno));
  if (source) fclose(source);
  return status;
}

static bool have_same_bytes(const char *first, const char *second) {
  g_autoptr(GMappedFile) a = g_mapped_file_new(first, false, NULL);
  g_autoptr(GMappedFile) b = g_mapped_file_new(second, false, NULL);
  return a && b && g_mapped_file_get_length(a) == g_mapped_file_get_length(b) &&
         memcmp(g_mapped_file_get_contents(a), g_mapped_file_get_contents(b),
                g_mapped_file_get_length(a)) == 0;
}

icosa_status record_fitted_mesh(const folder *out, const char *name, const flow_domain *domain,
                                icosa_error *error) {
  if (!domain->mesh_script) return ICOSA_OK;
  TRY(write_file(path_in(out, "%s_mesh", name), fill_text, domain->problem.mesh.contents, error));
  return write_file(path_in(out, "%s_mesh" SCRIPT_ENDING, name), fill_text, domain->mesh_script,
                    error);
}

/* A restart shares the first run's copies if its files are the same, and else gets its own. */
icosa_status record_write(const folder *out, const icosa_setup *setup, const flow_view *view,
                          bool restart, icosa_error *error) {
  const icosa_problem *problem = &setup->problem;
  char name[48] = FIRST_RECORD;
  if (restart) snprintf(name, sizeof name, FIRST_RECORD "_from_%08lld", (long long)view->step);
  bool shares = restart;
  for (int i = 0; i < problem->body_count + 2 && shares; i++)
    shares = !input_file(problem, i) ||
             have_same_bytes(input_file(problem, i), copy_path(out, FIRST_RECORD, problem, i).text);
  for (int i = 0; i < problem->body_count + 2 && !shares; i++)
    if (input_file(problem, i))
      TRY(copy_file(input_file(problem, i), copy_path(out, name, problem, i), error));
  if (!shares) TRY(record_fitted_mesh(out, name, view->domain, error));
  return write_file(path_in(out, "%s.lua", name), fill_record,
                    &(record){setup, view, shares ? FIRST_RECORD : name}, error);
}

icosa_status record_initial_flow(const folder *out, const sampled_flow *flow, icosa_error *error) {
  const icosa_arrays *arrays = &flow->arrays;
  const stored_mesh *mesh = &flow->stored;
  const int *n = arrays->counts;
  const double records = 1 << 18,
               bytes = 1.02 * n[0] * n[1] * n[2] * sizeof(double[ICOSA_STATE_ARRAYS]) +
                       1.02 * mesh->cells * sizeof(quad) + records;
  archive file;
  icosa_status status = archive_create(&file, path_in(out, "case_as_run_initial.h5"), bytes, error);
  if (mesh->cells) {
    archive_put(&file, "mesh_cells", (const double *)mesh->quads,
                (size_t)mesh->cells * 2 * QUAD_NODES);
    archive_put(&file, "order", (double[]){mesh->order}, 1);
    archive_put(&file, "edges_z", flow->axes[2].cells.all_edges,
                (size_t)flow->axes[2].cells.cells + 1);
  }
  for (int a = 0; a < 3 && !mesh->cells; a++)
    archive_put(&file, (char[]){"xyz"[a], 0}, arrays->positions[a], (size_t)n[a]);
  for (int i = 0; i < ICOSA_STATE_ARRAYS; i++)
    if (arrays->values[i]) archive_put_field(&file, icosa_quantity_name(i), n, arrays->values[i]);
  if (status == ICOSA_OK) status = archive_commit(&file, error);
  archive_close(&file);
  return status;
}

file_path recorded_mesh(const folder *out) { return path_in(out, FIRST_RECORD "_mesh"); }

icosa_status status_write(const folder *out, const char *word, icosa_error *error) {
  return write_file(path_in(out, "status.txt"), fill_line, word, error);
}

bool run_had_finished(const folder *out) {
  g_autofree char *word = NULL;
  return !g_file_get_contents(path_in(out, "status.txt").text, &word, NULL, NULL) ||
         strstr(word, "finished");
}
