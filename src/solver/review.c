#include "solver/review.h"

#include "base/error.h"
#include "base/text.h"
#include "fitting/fitting.h"
#include "parallel/ranks.h"
#include "problem/bodies.h"
#include "problem/half_precision.h"
#include "problem/layers.h"
#include "problem/outputs.h"
#include "problem/reference.h"
#include "problem/require.h"
#include "problem/states.h"
#include "problem/thin_parts.h"
#include "problem/warnings.h"
#include "solver/backends.h"
#include "solver/private.h"
#include "solver/steady/coarse_level.h"
#include "solver/trials/device_check.h"

#include <string.h>

typedef struct {
  const solver_request *request;
  bool hypothetical; /* nothing will run, so a grid may be meant for a larger machine */
  icosa_options options;
  flow_domain domain;
  flow_findings findings;
  warning_log warnings;
} reviewer;

/* The analysis of a manual scheme takes time and only gives warnings, so it is skipped if nobody
 * would get them. */
static bool has_audience(const reviewer *self) {
  return self->request->output || self->options.on_warning;
}

static icosa_status make_domain(reviewer *self, const icosa_problem *open, flow_sharpness sharpness,
                                icosa_error *error) {
  icosa_problem problem = *open;
  problem.velocity_set = pick_set(open, sharpness),
  problem.order = pick_order(open, sharpness, self->options.backend);
  domain_free(&self->domain);
  TRY(domain_create(&problem, self->options.precision, &self->domain, error));
  if (problem.scheme.manual || self->request->restarted) return ICOSA_OK;
  TRY(choose_unit_density(&self->domain, error));
  return expect_states(&self->domain, &self->findings.expected, error);
}

/* The states can be sampled only on a grid, so a flow with shocks is set up twice. */
static icosa_status pick_domain(reviewer *self, icosa_problem open, icosa_error *error) {
  const stored_run *stored = self->request->restarted;
  for (int a = 0; a < 3 && !open.order && !open.mesh.file; a++)
    if (open.axes[a].cells && !open.axes[a].nodes)
      return BAD_INPUT(error,
                       "grid.order: missing. To have icosa pick it, give grid.%c its nodes in "
                       "place of its cells",
                       AXIS_NAME(a));
  if (stored && !open.order) open.order = stored->order;
  if (stored && !open.velocity_set) open.velocity_set = stored->velocity_set;
  TRY(make_domain(self, &open, FLOW_SMOOTH, error));
  if (open.scheme.manual || stored) return ICOSA_OK;
  const flow_sharpness sharpness = expected_sharpness(&self->domain, &self->findings.expected);
  const bool same = pick_order(&open, sharpness, self->options.backend) ==
                        pick_order(&open, FLOW_SMOOTH, self->options.backend) &&
                    strcmp(pick_set(&open, sharpness), pick_set(&open, FLOW_SMOOTH)) == 0;
  return same ? ICOSA_OK : make_domain(self, &open, sharpness, error);
}

static icosa_status fit_and_pick_domain(reviewer *self, icosa_error *error) {
  icosa_problem open = *self->request->problem;
  arena fitted = {0};
  const char *script;
  icosa_status status = fit_mesh(&open, &fitted, &script, error);
  if (status == ICOSA_OK) status = pick_domain(self, open, error);
  arena_adopt(&self->domain.memory, &fitted);
  self->domain.mesh_script = script;
  return status;
}

/* A restart keeps the stored run's choice for all that its case leaves open. It is not refused for
 * what was accepted when the run began. */
static icosa_status apply_scheme(reviewer *self, icosa_error *error) {
  flow_domain *domain = &self->domain;
  const stored_run *stored = self->request->restarted;
  const bool manual = domain->given.scheme.manual;
  const int threads = self->options.threads;
  if (manual || stored) {
    scheme_choice choice = domain->given;
    if (!manual) {
      fill_open_keys(&choice, &stored->choice, domain->problem.time.on_lattice);
      snprintf(domain->derived.reason, sizeof domain->derived.reason, "the run began with it");
    }
    TRY(apply_given_scheme(domain, &choice, error));
    /* The density that a file gives may differ from version to version. */
    if (stored && domain->sampled_start) set_unit_density(domain, stored->unit_density);
    TRY(expect_states(domain, &self->findings.expected, error));
    if (has_audience(self))
      TRY(judge_stability(domain, &self->findings.expected, false, threads, &self->findings.verdict,
                          error));
  } else {
    TRY(apply_automatic_scheme(domain, &self->findings, threads, error));
    TRY(refuse_unstable_keys(domain, &self->findings, threads, error));
  }
  return stored ? ICOSA_OK : refuse_idle_inflow_density(domain, &self->findings.expected, error);
}

static void take_stored_path(reviewer *self) {
  const stored_run *stored = self->request->restarted;
  if (!stored || self->options.path || stored->backend != self->options.backend) return;
  for (int i = 0; !self->options.path && icosa_backend_path(stored->backend, i); i++)
    if (strcmp(stored->path, icosa_backend_path(stored->backend, i)) == 0)
      self->options.path = icosa_backend_path(stored->backend, i),
      self->domain.path_is_optional = true;
}

static icosa_status describe(const reviewer *self, icosa_review *review, icosa_error *error) {
  const flow_domain *domain = &self->domain;
  const icosa_state *start = self->findings.expected.start.at;
  *review = (icosa_review){
      .derived = domain->derived,
      .max_mach = state_mach(domain, &start[MAX_MACH]),
      .temperature_ratio = {start[MIN_TEMPERATURE].temperature / domain->unit.temperature,
                            start[MAX_TEMPERATURE].temperature / domain->unit.temperature},
      .expected_mach = state_mach(domain, &self->findings.expected.all.at[MAX_MACH]),
      .noise_growth = exp(self->findings.verdict.over_run)};
  for (int i = 0; i < domain->problem.body_count; i++) {
    body_size(domain, i, &review->nodes_across[i]);
    if (has_audience(self)) measure_thin_parts(domain, i, &review->bodies[i]);
    if (self->hypothetical) TRY(measure_body(domain, i, &review->bodies[i], error));
  }
  return ICOSA_OK;
}

static icosa_status warn(reviewer *self, const icosa_review *review, icosa_error *error) {
  TRY(warn_of_instability(&self->domain, &self->findings, self->options.threads, &self->warnings,
                          error));
  warn_of_doubtful_values(&self->domain, &self->findings.expected, &self->warnings);
  for (int i = 0; i < self->domain.problem.body_count; i++)
    warn_of_thin_parts(&self->domain, i, &review->bodies[i], &self->warnings);
  if (self->request->output)
    warn_of_idle_outputs(self->request->output, &self->domain, &self->warnings);
  if (self->options.backend == ICOSA_CPU && self->request->options->threads == 0 &&
      ranks_idle_cores() > 0)
    add_warning(&self->warnings, ICOSA_WARN_MACHINE,
                "the launcher's binding leaves %d of this node's cores idle; start more ranks, or "
                "pass --bind-to none or --map-by slot:PE=CORES to mpirun",
                ranks_idle_cores());
  return ICOSA_OK;
}

static icosa_status review_problem(reviewer *self, icosa_review *review, icosa_error *error) {
  const solver_request *request = self->request;
  flow_domain *domain = &self->domain;
  self->warnings = (warning_log){.listener = request->options->on_warning,
                                 .context = request->options->warning_context};
  TRY(resolve_options(request->options, &self->options, error));
  TRY(fit_and_pick_domain(self, error));
  TRY(apply_scheme(self, error));
  TRY(complete_reference(domain, error));
  TRY(require_fit_for_half(domain, &self->findings.expected, self->options.path, error));
  const stored_run *stored = request->restarted;
  TRY(choose_layers(domain, &self->findings.expected,
                    stored && stored->has_layers ? stored->layer_cells : NULL, error));
  thicken_for_shocks(domain);
  take_stored_path(self);
  if (request->output) TRY(validate_output(request->output, domain, error));
  domain->mesh_lanes = backend_kind_of(self->options.backend)
                           ->mesh_lanes(self->options.precision, self->options.path);
  TRY(subdomain_estimate(domain, request->output, &self->options, error));
  reserve_for_steady_search(domain, self->options.backend);
  TRY(describe(self, review, error));
  const icosa_status fits =
      claim_memory(domain, self->options.backend, &review->bytes_available, error);
  if (fits != ICOSA_OK && (fits != ICOSA_BAD_INPUT || !self->hypothetical)) return fits;
  if (fits != ICOSA_OK) add_warning(&self->warnings, ICOSA_WARN_MACHINE, "%s", error->message);
  if (has_audience(self)) TRY(warn(self, review, error));
  return self->options.backend == ICOSA_CUDA && !self->hypothetical
             ? check_device(domain, &self->options, error)
             : ICOSA_OK;
}

icosa_status review_and_create(const solver_request *request, icosa_review *review,
                               icosa_solver **solver, icosa_error *error) {
  reviewer self = {.request = request};
  *solver = NULL;
  icosa_status status = icosa_ranks_agree(review_problem(&self, review, error), error);
  if (status == ICOSA_OK) status = solver_create_on(&self.domain, &self.options, solver, error);
  if (status == ICOSA_OK)
    (*solver)->warnings = self.warnings;
  else
    arena_free(&self.warnings.memory);
  domain_free(&self.domain);
  return status;
}

icosa_status icosa_solver_create(const icosa_problem *problem, const icosa_options *options,
                                 icosa_solver **solver, icosa_error *error) {
  icosa_review review;
  const locale_t previous = c_locale_enter();
  icosa_status status =
      review_and_create(&(solver_request){problem, NULL, options, NULL}, &review, solver, error);
  c_locale_leave(previous);
  if (status == ICOSA_OK) status = solver_return(*solver, solver_check(*solver, error), error);
  if (status == ICOSA_OK) return ICOSA_OK;
  icosa_solver_destroy(*solver);
  *solver = NULL;
  return status;
}

icosa_status icosa_check(const icosa_setup *setup, const icosa_options *options,
                         icosa_review *review, icosa_error *error) {
  reviewer self = {.request = &(solver_request){&setup->problem, &setup->output, options, NULL},
                   .hypothetical = true};
  const locale_t previous = c_locale_enter();
  const icosa_status status = icosa_ranks_agree(review_problem(&self, review, error), error);
  c_locale_leave(previous);
  if (status == ICOSA_OK) deliver_warnings(&self.warnings, false);
  arena_free(&self.warnings.memory);
  domain_free(&self.domain);
  if (status == ICOSA_BAD_INPUT && setup->name) error_add_context(error, "%s", setup->name);
  return status;
}
