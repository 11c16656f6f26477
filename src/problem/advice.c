/* What to say of a scheme that would let noise grow. */
#include "problem/warnings.h"

#include "base/error.h"
#include "problem/states.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The wide-range scheme has been tested on rarefactions down to this share of the density. */
static const double MIN_THINNING = 0.02;

typedef struct {
  char text[200];
} remedy;

typedef struct {
  const flow_domain *domain;
  const expected_states *expected;
  int threads;
  remedy found;
} search;

static icosa_status try_choice(search *self, const scheme_choice *choice, const remedy *words,
                               icosa_error *error) {
  flow_domain trial = *self->domain;
  stability_verdict verdict;
  if (*self->found.text || domain_apply_scheme(&trial, choice, error) != ICOSA_OK) return ICOSA_OK;
  TRY(judge_stability(&trial, self->expected, true, self->threads, &verdict, error));
  if (!growth_matters(&verdict)) self->found = *words;
  return ICOSA_OK;
}

/* Rounds to the three digits that the advice prints. */
static double as_printed(double x) {
  const double scale = pow(10, 2 - floor(log10(x)));
  return round(x * scale) / scale;
}

static icosa_status try_shorter_step(search *self, icosa_error *error) {
  scheme_choice choice = choice_of(&self->domain->problem);
  double *value = choice.cfl > 0 ? &choice.cfl : &choice.step;
  remedy words;
  if (*value == 0) return ICOSA_OK;
  *value = as_printed(*value / 2);
  snprintf(words.text, sizeof words.text, "time.%s = %g", choice.cfl > 0 ? "cfl" : "step", *value);
  return try_choice(self, &choice, &words, error);
}

/* Tries this only if the gas is far from the reference temperature, and every state gives its own.
 */
static icosa_status try_other_reference(search *self, icosa_error *error) {
  const icosa_state *at = self->expected->all.at;
  const double cold = at[MIN_TEMPERATURE].temperature, hot = at[MAX_TEMPERATURE].temperature;
  scheme_choice choice = choice_of(&self->domain->problem);
  flow_domain without_default = *self->domain;
  expected_states unused;
  without_default.default_temperature = 0;
  if (!self->domain->problem.fluid.compressible ||
      fabs(log((cold + hot) / 2 / choice.reference_temperature)) < 0.1 ||
      expect_states(&without_default, &unused, error) != ICOSA_OK)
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

/* What the automatic choice is free to pick, in the order in which that is tried. */
enum { FREE_STEP = 1, FREE_SCHEME = 2, FREE_REFERENCE = 4 };

/* Sets `*stable`, and if so leaves the choice in `trial`. */
static icosa_status choose_freely(const search *self, unsigned freed, flow_domain *trial,
                                  bool *stable, icosa_error *error) {
  *trial = *self->domain;
  scheme_choice *given = &trial->given;
  if (freed & FREE_STEP) given->step = given->cfl = 0, trial->problem.time.on_lattice = false;
  if (freed & FREE_SCHEME) given->scheme = (icosa_scheme){.subgrid = given->scheme.subgrid};
  if (freed & FREE_REFERENCE) given->reference_temperature = 0;
  stability_verdict verdict;
  const icosa_status status = choose_scheme(trial, self->expected, self->threads, &verdict, error);
  *stable = status == ICOSA_OK && !growth_matters(&verdict);
  return status == ICOSA_SYSTEM_FAILURE ? status : ICOSA_OK;
}

static unsigned keys_given(const flow_domain *domain) {
  const scheme_choice *given = &domain->given;
  const icosa_scheme *s = &given->scheme;
  const bool scheme = s->manual || s->streaming || s->collision || s->shock_capturing ||
                      s->viscosity_floor || s->equilibrium_order || s->frame_is_given ||
                      has_frame(s);
  return (given->step > 0 || given->cfl > 0 || domain->problem.time.on_lattice ? FREE_STEP : 0) |
         (scheme ? FREE_SCHEME : 0) |
         (domain->problem.fluid.compressible && given->reference_temperature > 0 ? FREE_REFERENCE
                                                                                 : 0);
}

/* Looks for keys that the case could leave out. The reference temperature is tried last, since it
 * may also be the default temperature of the case's states. */
static icosa_status try_automatic(search *self, icosa_error *error) {
  const unsigned given = keys_given(self->domain);
  for (unsigned freed = 1; freed <= given && !*self->found.text; freed++) {
    if (freed & ~given || (self->domain->given.scheme.manual && !(freed & FREE_SCHEME))) continue;
    flow_domain trial;
    bool stable;
    TRY(choose_freely(self, freed, &trial, &stable, error));
    if (!stable) continue;
    const char *const keys[] = {"the time step", "`scheme`",
                                "reference_temperature (give T in each state)"};
    char *text = self->found.text;
    const char *joint = "the automatic choice, if the case leaves out ";
    for (unsigned key = 0; key < 3; key++)
      if (freed >> key & 1) text = stpcpy(stpcpy(text, joint), keys[key]), joint = " and ";
  }
  return ICOSA_OK;
}

static icosa_status find_remedy(search *self, icosa_error *error) {
  if (!self->domain->given.scheme.manual) return ICOSA_OK; /* refuse_unstable_keys has found none */
  if (self->expected->jump < 2) {
    TRY(try_other_reference(self, error));
    TRY(try_shorter_step(self, error));
  }
  return try_automatic(self, error);
}

typedef struct {
  char text[240];
} growth_text;

static growth_text describe_growth(const flow_domain *domain, const stability_verdict *verdict) {
  char factor[32] = "without bound", heat[64] = "";
  if (verdict->over_run < log(1e30))
    snprintf(factor, sizeof factor, "%.2g times", exp(verdict->over_run));
  if (domain->problem.fluid.compressible)
    snprintf(heat, sizeof heat, " and at %.3g of the reference temperature",
             verdict->state.temperature / domain->unit.temperature);
  growth_text words;
  snprintf(words.text, sizeof words.text,
           "unstable if the flow stays at Mach %.2g%s: noise would grow tenfold every %.0f "
           "steps, and %s over this run",
           state_mach(domain, &verdict->state), heat, ceil(log(10) / verdict->rate), factor);
  return words;
}

icosa_status refuse_unstable_keys(const flow_domain *domain, const flow_findings *findings,
                                  int threads, icosa_error *error) {
  if (domain->given.scheme.manual || !growth_matters(&findings->verdict)) return ICOSA_OK;
  search self = {domain, &findings->expected, threads, {""}};
  TRY(try_automatic(&self, error));
  if (!*self.found.text) return ICOSA_OK;
  return BAD_INPUT(
      error,
      "scheme: with the keys that the case fixes, every scheme is %s. It is stable with %s. "
      "With scheme = {auto = false}, icosa runs the case as it stands",
      describe_growth(domain, &findings->verdict).text, self.found.text);
}

static double fastest_in_frame(const flow_domain *domain, const expected_states *expected) {
  double most = 0;
  for (int i = 0; i < EXTREME_STATES; i++) {
    icosa_state state = expected->all.at[i];
    for (int a = 0; a < 3; a++)
      state.velocity[a] -= domain->problem.scheme.frame[a];
    most = fmax(most, state_mach(domain, &state));
  }
  return most;
}

icosa_status warn_of_instability(const flow_domain *domain, const flow_findings *findings,
                                 int threads, warning_log *warnings, icosa_error *error) {
  const stability_verdict *verdict = &findings->verdict;
  const bool tears = findings->expected.thinning < MIN_THINNING;
  if (tears)
    add_warning(warnings, ICOSA_WARN_OUT_OF_REACH,
                "a rarefaction will leave only %.2g of the density. So near a vacuum, the case is "
                "out of reach: "
                "the run may diverge",
                findings->expected.thinning);
  const double mach = fastest_in_frame(domain, &findings->expected);
  if (!tears && !growth_matters(verdict) && mach > MAX_COLD_MACH)
    add_warning(warnings, ICOSA_WARN_OUT_OF_REACH,
                "gas is expected to move at Mach %.2g through the scheme's frame. Above %g the "
                "case is out of "
                "reach: the run may diverge",
                mach, MAX_COLD_MACH);
  if (tears || !growth_matters(verdict)) return ICOSA_OK;
  search self = {domain, &findings->expected, threads, {""}};
  TRY(find_remedy(&self, error));
  add_warning(
      warnings, ICOSA_WARN_UNSTABLE, "the scheme is %s. %s%s",
      describe_growth(domain, verdict).text,
      *self.found.text
          ? "It is stable with "
          : "No scheme is stable there, so the case is out of reach unless that state is brief",
      self.found.text);
  return ICOSA_OK;
}
