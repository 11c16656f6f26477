/* What to say of a scheme that would let noise grow. */
#include "problem/warnings.h"

#include "base/error.h"
#include "problem/states.h"

#include <math.h>
#include <stdio.h>

/* The wide-range scheme has run rarefactions that leave this share of the density. */
static const double LEAST_THINNING = 0.02;

typedef struct {
  char text[160];
} remedy;

typedef struct {
  const flow_domain *domain;
  const flow_survey *survey;
  int threads;
  remedy found;
} search;

static icosa_status try_choice(search *self, const scheme_choice *choice, const remedy *words,
                               icosa_error *error) {
  flow_domain trial = *self->domain;
  stability_verdict verdict;
  if (*self->found.text || domain_settle(&trial, choice, error) != ICOSA_OK) return ICOSA_OK;
  TRY(judge_stability(&trial, self->survey, true, self->threads, &verdict, error));
  if (!growth_matters(&verdict)) self->found = *words;
  return ICOSA_OK;
}

/* As it reads back from three digits. */
static double as_printed(double x) {
  const double scale = pow(10, 2 - floor(log10(x)));
  return round(x * scale) / scale;
}

static icosa_status try_shorter_step(search *self, icosa_error *error) {
  scheme_choice choice = domain_choice(self->domain);
  double *value = choice.cfl > 0 ? &choice.cfl : &choice.step;
  remedy words;
  if (*value == 0) return ICOSA_OK;
  *value = as_printed(*value / 2);
  snprintf(words.text, sizeof words.text, "time.%s = %g", choice.cfl > 0 ? "cfl" : "step", *value);
  return try_choice(self, &choice, &words, error);
}

/* Only where the gas is far from the reference, and every state gives a temperature of its own. */
static icosa_status try_other_reference(search *self, icosa_error *error) {
  const icosa_state *at = self->survey->all.at;
  const double cold = at[LEAST_TEMPERATURE].temperature, hot = at[MOST_TEMPERATURE].temperature;
  scheme_choice choice = domain_choice(self->domain);
  flow_domain without_default = *self->domain;
  flow_survey unused;
  without_default.default_temperature = 0;
  if (!self->domain->problem.fluid.compressible ||
      fabs(log((cold + hot) / 2 / choice.reference_temperature)) < 0.1 ||
      survey_flow(&without_default, &unused, error) != ICOSA_OK)
    return ICOSA_OK;
  remedy words;
  choice.reference_temperature = as_printed((cold + hot) / 2);
  const int length = snprintf(words.text, sizeof words.text, "fluid.reference_temperature = %g",
                              choice.reference_temperature);
  const icosa_fluid *fluid = &self->domain->problem.fluid;
  if (fluid->viscosity_law != ICOSA_CONSTANT_VISCOSITY)
    snprintf(words.text + length, sizeof words.text - (size_t)length,
             " and viscosity_law.at_temperature = %g", fluid->at_temperature);
  return try_choice(self, &choice, &words, error);
}

/* First with the case's own reference temperature, which may stand in for that of its states. */
static icosa_status try_automatic(search *self, bool own_reference, icosa_error *error) {
  flow_domain trial = *self->domain;
  stability_verdict verdict;
  if (*self->found.text || (!own_reference && !trial.problem.fluid.compressible)) return ICOSA_OK;
  trial.problem.scheme = (icosa_scheme){.automatic = true};
  trial.problem.time.step = trial.problem.time.cfl = 0, trial.problem.time.on_lattice = false;
  trial.problem.fluid.reference_temperature = own_reference ? trial.default_temperature : 0;
  const icosa_status status = choose_scheme(&trial, self->survey, self->threads, &verdict, error);
  if (status == ICOSA_OK && !growth_matters(&verdict))
    snprintf(self->found.text, sizeof self->found.text,
             "scheme = \"auto\", leaving out the time step%s",
             own_reference ? "" : " and reference_temperature (give T in each state)");
  return status == ICOSA_SYSTEM_FAILURE ? status : ICOSA_OK;
}

static icosa_status find_remedy(search *self, icosa_error *error) {
  const flow_domain *domain = self->domain;
  if (!domain->problem.scheme.automatic && self->survey->jump < 2) {
    TRY(try_other_reference(self, error));
    TRY(try_shorter_step(self, error));
  }
  if (domain->default_temperature > 0) TRY(try_automatic(self, true, error));
  return try_automatic(self, false, error);
}

static double fastest_in_frame(const flow_domain *domain, const flow_survey *survey) {
  double most = 0;
  for (int i = 0; i < EXTREMES_SURVEYED; i++) {
    icosa_state state = survey->all.at[i];
    for (int a = 0; a < 3; a++)
      state.velocity[a] -= domain->problem.scheme.frame[a];
    most = fmax(most, state_mach(domain, &state));
  }
  return most;
}

icosa_status warn_of_instability(const flow_domain *domain, const flow_findings *findings,
                                 int threads, icosa_review *review, icosa_error *error) {
  const stability_verdict *verdict = &findings->verdict;
  const bool tears = findings->survey.thinning < LEAST_THINNING;
  if (tears)
    add_warning(review,
                "a rarefaction will leave only %.2g of the density. So near a vacuum, the case is "
                "out of reach: "
                "the run may diverge",
                findings->survey.thinning);
  const double mach = fastest_in_frame(domain, &findings->survey);
  if (!tears && !growth_matters(verdict) && mach > MOST_COLD_MACH)
    add_warning(review,
                "gas moves at Mach %.2g through the scheme's frame. Above %g the case is out of "
                "reach: the run may diverge",
                mach, MOST_COLD_MACH);
  if (tears || !growth_matters(verdict)) return ICOSA_OK;
  search self = {domain, &findings->survey, threads, {""}};
  TRY(find_remedy(&self, error));
  char factor[32] = "without bound", heat[64] = "";
  if (verdict->over_run < log(1e30))
    snprintf(factor, sizeof factor, "%.2g times", exp(verdict->over_run));
  if (domain->problem.fluid.compressible)
    snprintf(heat, sizeof heat, " and at %.3g of the reference temperature",
             verdict->state.temperature / domain->unit.temperature);
  add_warning(
      review,
      "the scheme is unstable where the flow stays at Mach %.2g%s: noise would grow tenfold every "
      "%.0f steps, "
      "and %s over this run. %s%s",
      state_mach(domain, &verdict->state), heat, ceil(log(10) / verdict->rate), factor,
      *self.found.text
          ? "It is stable with "
          : "No scheme is stable there, so the case is out of reach unless that state is brief",
      self.found.text);
  return ICOSA_OK;
}
