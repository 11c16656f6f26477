#include "run/stored.h"

#include "base/error.h"
#include "base/text.h"
#include "checkpoint/checkpoint.h"
#include "output/record.h"
#include "output/results.h"
#include "parallel/ranks.h"
#include "solver/solver.h"

#include <unistd.h>

icosa_status create_as_stored(const folder *out, solver_request request, stored_run *stored,
                              icosa_review *review, icosa_solver **solver, icosa_error *error) {
  icosa_problem problem = *request.problem;
  const file_path mesh = recorded_mesh(out);
  problem.fitted.earlier_mesh = mesh.text, request.problem = &problem;
  if (checkpoint_recall(out, &problem, stored))
    request.restarted = stored;
  else
    *stored = (stored_run){0};
  return review_and_create(&request, review, solver, error);
}

/* A run's series would not match another solver's checkpoint. */
static icosa_status prepare_for_saving(folder *out, const flow_domain *domain, icosa_error *error) {
  TRY(folder_open(out, false, error));
  const file_path checkpoint = path_in(out, CHECKPOINT_NAME), mesh = recorded_mesh(out);
  if (access(path_in(out, "case_as_run.lua").text, F_OK) == 0)
    return BAD_INPUT(error, "%s holds the results of a run; save into another folder", out->path);
  if ((access(checkpoint.text, F_OK) == 0 && !is_result(out, &checkpoint)) ||
      (access(mesh.text, F_OK) == 0 && !is_result(out, &mesh)))
    return BAD_INPUT(error,
                     "%s holds a checkpoint or a mesh that icosa has not written there; save into "
                     "another folder",
                     out->path);
  return record_fitted_mesh(out, FIRST_RECORD, domain, error);
}

icosa_status icosa_solver_save(icosa_solver *solver, const char *path, icosa_error *error) {
  folder out = {path, -1};
  icosa_status status = icosa_solver_diagnose(solver, &(icosa_diagnostics){0}, error);
  if (status == ICOSA_OK && icosa_rank() == 0)
    status = prepare_for_saving(&out, solver_view(solver).domain, error);
  status = icosa_ranks_agree(status, error);
  if (status == ICOSA_OK)
    status = icosa_ranks_agree(checkpoint_write(&out, solver, &(run_record){0}, error), error);
  folder_close(&out);
  return status;
}

icosa_status icosa_solver_restore(const icosa_problem *problem, const icosa_options *options,
                                  const char *path, icosa_solver **solver, icosa_error *error) {
  const folder out = {path, -1};
  icosa_review review;
  *solver = NULL;
  if (access(path_in(&out, CHECKPOINT_NAME).text, F_OK) != 0)
    return BAD_INPUT(error, "%s holds no " CHECKPOINT_NAME, path);
  const locale_t previous = c_locale_enter();
  icosa_status status = create_as_stored(&out, (solver_request){problem, NULL, options, NULL},
                                         &(stored_run){0}, &review, solver, error);
  if (status == ICOSA_OK)
    status = icosa_ranks_agree(checkpoint_read(&out, *solver, &(run_record){0}, error), error);
  c_locale_leave(previous);
  if (status == ICOSA_OK) status = icosa_solver_diagnose(*solver, &(icosa_diagnostics){0}, error);
  if (status != ICOSA_OK) icosa_solver_destroy(*solver), *solver = NULL;
  return status;
}
