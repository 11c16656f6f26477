#include "solver/trials/device_check.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/trace.h"
#include "parallel/ranks.h"
#include "problem/boundaries.h"
#include "problem/motion.h"

#include <math.h>

/* Enough to launch a graph of two steps twice, between a first and a last step that stay outside.
 */
enum { STEPS = 7 };

/* A mismatch stops the user's run, so rounding must never be taken for one. A fault of the kernels
 * shows in the first digits. */
static const double SAFETY = 20, SAFETY_IN_HALF = 4;

static trial_term term_for(bool present, bool varies) {
  return varies ? TRIAL_VARYING : present ? TRIAL_CONSTANT : TRIAL_ABSENT;
}

static trial_bodies bodies_like(const icosa_problem *problem) {
  bool changes = false, slips = false;
  for (const icosa_body *b = problem->bodies; b < problem->bodies + problem->body_count; b++)
    changes |= body_changes(b), slips |= b->slip;
  if (slips || (changes && problem->body_count > 1)) return TRIAL_MOVING_BOX;
  return changes ? TRIAL_MOVING_BALL : min_int(problem->body_count, TRIAL_TWO_BODIES);
}

trial trial_like(const flow_domain *domain) {
  const icosa_problem *problem = &domain->problem;
  const bool on_lattice = problem->time.on_lattice;
  trial t = {problem->velocity_set,
             problem->order,
             .cfl = on_lattice ? 0 : fmin(domain->derived.cfl, 1),
             .compressible = problem->fluid.compressible,
             .monatomic = problem->fluid.gamma > 1 + 1.95 / domain->set.dimensions,
             .sides = TRIAL_MIXED,
             .law = problem->fluid.viscosity_law,
             .bodies = bodies_like(problem),
             .scheme = problem->scheme,
             .layer = domain->derived.layer_nodes > 0,
             .steps = STEPS,
             .mesh = domain->grid->mesh,
             .may_diverge = true};
  t.bulk_viscosity = domain_trace_excess(domain) != 0 && !t.monatomic,
  t.averages = problem->time.steady > 0;
  bool sponge = false, sponge_varies = false;
  for (int a = 0; a < domain->set.dimensions; a++) {
    const bool may_be_thin = domain->grid->periodic[a] && domain->grid->uniform[a] && !t.bodies;
    t.cells[a] = on_lattice    ? 13
                 : t.bodies    ? 4
                 : may_be_thin ? min_int(2, domain->grid->cells[a])
                               : 3;
    t.stretched |= !domain->grid->uniform[a] && !on_lattice && !t.mesh;
    t.scheme.frame[a] = problem->scheme.frame[a] != 0 ? 0.1 : 0;
  }
  FOR_EACH_BOUNDARY (b, domain) {
    /* The groups of a mesh share the four sides. */
    const int a = b->axis == NO_AXIS ? b->number / 2 % 2 : b->axis,
              side = b->axis == NO_AXIS ? b->number % 2 : b->side;
    t.mix.kinds[a][side] |= boundary_kinds(domain, b);
    t.mix.changing[a][side] |= boundary_changes(b);
    FOR_EACH_CONDITION (c, b)
      t.slips |= c->slip;
    if (b->sponge.strength > 0) sponge = true, sponge_varies |= b->sponge.state.function != NULL;
  }
  for (int a = 0; a < 2 && t.mesh; a++)
    if (!t.mix.kinds[a][1]) t.mix.kinds[a][1] = t.mix.kinds[a][0];
  t.mix.force = term_for(domain_has_force(domain), domain->acceleration.formula.function);
  t.mix.sponge = term_for(sponge, sponge_varies);
  return t;
}

icosa_status compare_with_cpu(const flow_domain *domain, const icosa_options *options, double nudge,
                              icosa_selftest_result *result, icosa_error *error) {
  trial like = trial_like(domain);
  like.nudge = nudge;
  const icosa_status status = trial_run(&like, options, ICOSA_CPU, result, error);
  if (!result->skipped) return status;
  /* The tiny grid's flow is too rough for this scheme, on the CPU as well. Try a milder one. */
  like.cfl /= 4, like.monatomic = false;
  return trial_run(&like, options, ICOSA_CPU, result, error);
}

typedef struct {
  const flow_domain *domain;
  const icosa_options *options;
  bool any_path;
} device_trial;

static icosa_status compare_path(const device_trial *job, const char *path, icosa_error *error) {
  const icosa_options options = {
      job->options->backend, job->options->precision, job->options->threads, path, NULL, NULL};
  icosa_selftest_result result;
  const icosa_status status = compare_with_cpu(job->domain, &options, 0, &result, error);
  const double safety = options.precision == ICOSA_HALF ? SAFETY_IN_HALF : SAFETY;
  if (result.skipped || (status == ICOSA_OK && result.difference <= safety * result.tolerance))
    return ICOSA_OK;
  if (status != ICOSA_OK && status != ICOSA_DIVERGED)
    return error_add_context(error, "checking the GPU against the CPU"), status;
  return SYSTEM_FAILURE(
      error,
      "the GPU does not give the CPU's answer, so the run was not started; --backend cpu runs it. "
      "Please report this message to icosa's maintainers, with the output of `icosa selftest` and "
      "of `nvidia-smi`. "
      "icosa %s, path %s, %s precision, differs by %.2g on: %s",
      ICOSA_VERSION, path, icosa_precision_name(options.precision),
      status == ICOSA_OK ? result.difference : INFINITY, result.description);
}

static icosa_status compare_paths(const void *context, icosa_error *error) {
  enum { CHOSEN_FROM = 2 }; /* the paths after these run only if asked for */
  const device_trial *job = context;
  if (!job->any_path) return compare_path(job, job->options->path, error);
  for (int i = 0; i < CHOSEN_FROM; i++)
    TRY(compare_path(job, icosa_backend_path(job->options->backend, i), error));
  return ICOSA_OK;
}

icosa_status check_device(const flow_domain *domain, const icosa_options *options,
                          icosa_error *error) {
  const device_trial job = {domain, options, !options->path || domain->path_is_optional};
  trace_begin("checking the device");
  const icosa_status status = ranks_apart(compare_paths, &job, error);
  trace_end();
  return status;
}
