/* What a run would take and risk, without running it. */
#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"
#include "run/outputs.h"
#include "run/stability.h"
#include "solver/backends.h"
#include "problem/validate.h"

enum { SURVEYED_NODES = 1 << 18 };

static icosa_status check_side_states(const flow_domain *domain, icosa_error *error) {
  for (int i = 0; i < 6; i++) {
    const int a = i / 2, side = i % 2;
    double position[3], unused[STATE_MOMENTS];
    for (int b = 0; b < 3; b++)
      position[b] = axis_position(&domain->axes[b], b != a ? domain->axes[b].nodes / 2
                                                    : side ? domain->axes[b].nodes - 1
                                                           : 0);
    char key[32];
    snprintf(key, sizeof key, "boundaries.%s.state", side_name(a, side));
    if (domain->problem.boundaries[a][side].type == ICOSA_INFLOW)
      TRY(domain_moments(domain, &domain->problem.boundaries[a][side].state, key, position, 0,
                         unused, error));
    snprintf(key, sizeof key, "sponges.%s.state", side_name(a, side));
    TRY(domain_moments(domain, &(icosa_flow){.uniform = domain->problem.sponges[a][side].state},
                       key, position, 0, unused, error));
  }
  return ICOSA_OK;
}

static icosa_status check(const icosa_setup *setup, const icosa_options *given, flow_domain *domain,
                          icosa_review *review, icosa_error *error) {
  icosa_options options;
  partition split;
  flow_survey survey;
  TRY(resolve_options(given, &options, error));
  TRY(domain_create(&setup->problem, options.precision, domain, error));
  TRY(validate_output(&setup->output, domain, error));
  TRY(check_side_states(domain, error));
  TRY(split_domain(domain, ranks_count(), &split, error));
  TRY(domain_survey(domain, (int)lround(pow(SURVEYED_NODES, 1.0 / domain->set.dimensions)), &survey,
                    error));
  *review = (icosa_review){.derived = domain->derived,
                           .max_mach = survey.max_mach,
                           .temperature_ratio = {survey.temperature[0], survey.temperature[1]}};
  /* The case may be meant for a larger machine. */
  const icosa_status fits = claim_memory(domain, options.backend, &review->bytes_available, error);
  if (fits != ICOSA_OK && fits != ICOSA_BAD_INPUT) return fits;
  if (fits == ICOSA_BAD_INPUT) add_warning(review, "%s", error->message);
  warn_of_instability(domain, &survey, review);
  return ICOSA_OK;
}

icosa_status icosa_check(const icosa_setup *setup, const icosa_options *options,
                         icosa_review *review, icosa_error *error) {
  flow_domain domain = {0};
  const icosa_status status =
      icosa_ranks_agree(check(setup, options, &domain, review, error), error);
  domain_free(&domain);
  if (status == ICOSA_BAD_INPUT && setup->name) error_add_context(error, "%s", setup->name);
  return status;
}
