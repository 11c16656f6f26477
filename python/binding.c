/* What python/icosa/_library.py calls besides the public interface: a case with its solver. Structs
 * stay on this side, so that Python mirrors none. */
#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "icosa/icosa.h"
#include "solver/solver.h"

#include <stdlib.h>

typedef struct {
  icosa_case *loaded;
  icosa_arrays arrays;
  icosa_solver *solver;
} session;

ICOSA_API void binding_close(session *self) {
  if (!self) return;
  icosa_solver_destroy(self->solver);
  icosa_case_free(self->loaded);
  free(self);
}

/* `source` is NULL to read the file `name`. */
ICOSA_API icosa_status binding_open(const char *name, const char *source, int count,
                                    const char *const *overrides, session **self,
                                    icosa_error *error) {
  *self = heap_new(sizeof **self);
  return *self ? icosa_case_parse(name, source, count, overrides, &(*self)->loaded, error)
               : OUT_OF_MEMORY(error);
}

/* The nodes that the solver will have along an axis. With `positions` NULL it only counts them. */
ICOSA_API int binding_nodes(const session *self, int a, double *positions) {
  const icosa_problem *problem = &icosa_case_setup(self->loaded)->problem;
  arena memory = {0};
  grid_axis axis = flat_axis();
  if (problem->axes[a].cells > 0)
    axis_create(&problem->axes[a], basis_of(problem),
                problem->boundaries[a][0].type == ICOSA_PERIODIC, &memory, &axis,
                &(icosa_error){0});
  for (int node = 0; positions && node < axis.nodes; node++)
    positions[node] = axis_position(&axis, node);
  arena_free(&memory);
  return axis.nodes;
}

ICOSA_API void binding_set_axis(session *self, int a, int count, const double *positions) {
  self->arrays.counts[a] = count, self->arrays.positions[a] = positions;
}

ICOSA_API void binding_set_array(session *self, int quantity, const double *values) {
  self->arrays.values[quantity] = values;
}

ICOSA_API icosa_status binding_start(session *self, int which, int precision, int threads,
                                     const char *path, icosa_warning_function *on_warning,
                                     icosa_error *error) {
  icosa_problem problem = icosa_case_setup(self->loaded)->problem;
  if (self->arrays.counts[0] > 0) {
    problem.initial_arrays = &self->arrays;
    problem.initial.function = NULL, problem.initial_file = NULL;
  }
  return icosa_solver_create(&problem,
                             &(icosa_options){which, precision, threads, path, on_warning, NULL},
                             &self->solver, error);
}

ICOSA_API icosa_solver *binding_solver(const session *self) { return self->solver; }

/* Returns once the steps are done, on a GPU too. */
ICOSA_API icosa_status binding_advance(session *self, int64_t steps, icosa_error *error) {
  backend *engine = self->solver->engine;
  TRY(icosa_solver_advance(self->solver, steps, error));
  return engine->ops->await_steps ? engine->ops->await_steps(engine, error) : ICOSA_OK;
}

ICOSA_API const char *binding_column(int index) {
  static const char *const names[] = {DIAGNOSTIC_COLUMNS(TOTAL_COLUMN) NULL};
  return names[index];
}

ICOSA_API icosa_status binding_diagnose(session *self, double *columns, icosa_error *error) {
  icosa_diagnostics now;
  TRY(icosa_solver_diagnose(self->solver, &now, error));
#define COPY(index, column, member, at_point, in_units) *columns++ = now.member;
  DIAGNOSTIC_COLUMNS(COPY)
#undef COPY
  return ICOSA_OK;
}

ICOSA_API int64_t binding_step(const session *self) { return self->solver->state.step; }

/* NULL past the last. */
ICOSA_API const char *binding_body(const session *self, int index) {
  const icosa_problem *problem = &self->solver->domain.problem;
  return index < problem->body_count ? problem->bodies[index].name : NULL;
}

/* One line for each member of the class Info, in its order. */
ICOSA_API void binding_describe(const session *self, char *text, size_t size) {
  const icosa_solver_info *info = &self->solver->info;
  const icosa_derived *d = &info->derived;
  char scheme[320];
  const locale_t previous = c_locale_enter();
  snprintf(text, size, "%d %d %d\n%lld\n%.17g\n%s\n%s\n%s\n%s\n%s", d->nodes[0], d->nodes[1],
           d->nodes[2], (long long)d->steps, d->time_step,
           icosa_scheme_text(&d->scheme, d->dimensions, scheme, sizeof scheme), d->reason,
           icosa_backend_name(info->backend), info->path, info->device);
  c_locale_leave(previous);
}
