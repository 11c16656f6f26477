#include "run/review.h"

#include "base/error.h"
#include "base/text.h"
#include "output/checkpoint.h"
#include "parallel/ranks.h"
#include "problem/states.h"
#include "problem/warnings.h"
#include "solver/backends.h"
#include "solver/footprint.h"

static icosa_status settle(flow_domain *domain, const folder *restarted, int threads,
                           flow_findings *findings, icosa_error *error) {
  scheme_choice choice = domain_choice(domain);
  if (!restarted || !choice.scheme.automatic ||
      !checkpoint_recall_choice(restarted, domain, &choice))
    return settle_scheme(domain, findings, threads, error);
  snprintf(domain->derived.reason, sizeof domain->derived.reason, "the run began with it");
  return settle_as_chosen(domain, &choice, findings, threads, error);
}

static void warn_of_machine(const icosa_options *given, const icosa_options *options,
                            icosa_review *review) {
  if (options->backend == ICOSA_CPU && given->threads == 0 && ranks_idle_cores() > 0)
    add_warning(review,
                "the launcher's binding leaves %d of this node's cores idle; start more ranks, or "
                "pass --bind-to none "
                "or --map-by slot:PE=CORES to mpirun",
                ranks_idle_cores());
}

static icosa_status review_domain(const icosa_setup *setup, bool hypothetical,
                                  const icosa_options *options, const flow_findings *findings,
                                  flow_domain *domain, icosa_review *review, icosa_error *error) {
  const icosa_state *start = findings->survey.start.at;
  partition split;
  TRY(validate_output(&setup->output, domain, error));
  TRY(split_domain(domain, ranks_count(), &split, error));
  estimate_footprint(domain, &setup->output, options);
  *review = (icosa_review){
      .derived = domain->derived,
      .max_mach = state_mach(domain, &start[MOST_MACH]),
      .temperature_ratio = {start[LEAST_TEMPERATURE].temperature / domain->unit.temperature,
                            start[MOST_TEMPERATURE].temperature / domain->unit.temperature},
      .noise_growth = exp(findings->verdict.over_run)};
  const icosa_status fits = claim_memory(domain, options->backend, &review->bytes_available, error);
  if (fits != ICOSA_OK && (fits != ICOSA_BAD_INPUT || !hypothetical)) return fits;
  if (fits != ICOSA_OK)
    add_warning(review, "%s", error->message); /* it may be meant for a larger machine */
  TRY(warn_of_instability(domain, findings, options->threads, review, error));
  warn_of_doubtful_values(domain, &findings->survey, review);
  if (setup->warning) add_warning(review, "%s", setup->warning);
  warn_of_idle_outputs(&setup->output, domain, review);
  return ICOSA_OK;
}

icosa_status review_setup(const icosa_setup *setup, const icosa_options *given,
                          const folder *restarted, bool hypothetical, icosa_options *options,
                          flow_domain *domain, icosa_review *review, icosa_error *error) {
  flow_findings findings;
  TRY(resolve_options(given, options, error));
  TRY(domain_create(&setup->problem, options->precision, domain, error));
  TRY(settle(domain, restarted, options->threads, &findings, error));
  TRY(review_domain(setup, hypothetical, options, &findings, domain, review, error));
  warn_of_machine(given, options, review);
  return ICOSA_OK;
}

icosa_status icosa_check(const icosa_setup *setup, const icosa_options *options,
                         icosa_review *review, icosa_error *error) {
  flow_domain domain = {0};
  icosa_options resolved;
  const locale_t previous = c_locale_enter();
  const icosa_status status = icosa_ranks_agree(
      review_setup(setup, options, NULL, true, &resolved, &domain, review, error), error);
  c_locale_leave(previous);
  domain_free(&domain);
  if (status == ICOSA_BAD_INPUT && setup->name) error_add_context(error, "%s", setup->name);
  return status;
}
