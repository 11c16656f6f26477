#include "run/stability.h"

#include "base/numbers.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { RATIOS = 8 };

/* What tests/validation/stability.py measures: the highest Mach number at which a uniform flow is
 * stable, by relaxation time and temperature ratio; negative where not even rest is. */
static const double RELAXATION_TIMES[2] = {0.55, 1};
static const double TEMPERATURE_RATIOS[RATIOS] = {0.4, 0.6, 0.8, 1.0, 1.3, 1.6, 2.0, 2.5};
static const struct {
  const char *set;
  double mach[2][RATIOS];
} measured[] = {
    {"D2Q19", {{-1, -1, 0.9, 0.7, 0.6, 0.2, -1, -1}, {1.1, 1.7, 1.5, 1.2, 0.8, 0.5, 0.3, 0.1}}},
    {"D2Q25", {{-1, -1, 0.8, 0.7, 0.5, 0.2, -1, -1}, {1.0, 1.6, 1.5, 1.2, 0.8, 0.5, 0.3, -1}}},
    {"D3Q45", {{-1, -1, 0.9, 0.8, 0.5, -1, -1, -1}, {1.2, 1.7, 1.5, 1.2, 0.8, 0.5, 0.2, -1}}},
    {"D3Q77", {{-1, -1, 0.7, 0.7, 0.5, 0.1, -1, -1}, {1.1, 1.6, 1.4, 1.3, 0.9, 0.6, 0.3, -1}}},
};

void add_warning(icosa_review *review, const char *format, ...) {
  if (review->warning_count == ICOSA_MAX_WARNINGS) return;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(review->warnings[review->warning_count++], sizeof review->warnings[0], format,
            arguments);
  va_end(arguments);
}

/* Linear between the measured points; negative beyond their temperatures. */
static double stable_mach(const double mach[2][RATIOS], double tau, double theta) {
  const double viscous =
      fmin(1, fmax(0, (tau - RELAXATION_TIMES[0]) / (RELAXATION_TIMES[1] - RELAXATION_TIMES[0])));
  for (int i = 0; i + 1 < RATIOS; i++) {
    const double warm =
        (theta - TEMPERATURE_RATIOS[i]) / (TEMPERATURE_RATIOS[i + 1] - TEMPERATURE_RATIOS[i]);
    if (warm < 0 || warm > 1) continue;
    return (1 - viscous) * ((1 - warm) * mach[0][i] + warm * mach[0][i + 1]) +
           viscous * ((1 - warm) * mach[1][i] + warm * mach[1][i + 1]);
  }
  return -1;
}

static double limit_over(const double mach[2][RATIOS], double tau, const flow_survey *survey,
                         double reference) {
  return fmin(stable_mach(mach, tau, survey->temperature[0] / reference),
              stable_mach(mach, tau, survey->temperature[1] / reference));
}

static void warn_of_range(const flow_domain *domain, const flow_survey *survey,
                          const double mach[2][RATIOS], icosa_review *review) {
  const double tau = domain->derived.relaxation_time;
  /* Where it is needed, the sensor raises tau to 1 or more. */
  const double limit =
      limit_over(mach, domain->problem.scheme.shock_capturing ? 1 : tau, survey, 1);
  if (survey->max_mach <= limit + 1e-6) return;
  char range[48] = "unstable even at rest";
  if (limit >= 0) snprintf(range, sizeof range, "stable up to Mach %.2g", limit);
  double best = sqrt(survey->temperature[0] * survey->temperature[1]);
  for (int i = 0; i < 20; i++) {
    const double reference = survey->temperature[1] * (0.4 + 0.05 * i);
    if (limit_over(mach, 1, survey, reference) > limit_over(mach, 1, survey, best))
      best = reference;
  }
  add_warning(review,
              "the flow starts at up to Mach %.2g and at %.2g to %.2g of the reference "
              "temperature, where a uniform flow with %s "
              "is %s; local excursions often survive. If it diverges, try reference_temperature = "
              "%.3g and %s %.3g",
              survey->max_mach, survey->temperature[0], survey->temperature[1], domain->set.name,
              range, best * domain->unit.temperature,
              tau > RELAXATION_TIMES[0] ? "a time step of at most"
                                        : "shock_capturing = true with a time step of",
              domain->unit.time * (tau > RELAXATION_TIMES[0]
                                       ? fmin(1, 2 * tau - 1)
                                       : 0.7 / domain->derived.cfl / sqrt(best)));
}

void warn_of_instability(const flow_domain *domain, const flow_survey *survey,
                         icosa_review *review) {
  const icosa_problem *problem = &domain->problem;
  if (!problem->fluid.compressible && survey->max_mach > 0.3)
    add_warning(review,
                "the Mach number reaches %.3g; above 0.3 an isothermal fluid is inaccurate, so "
                "raise fluid.sound_speed or use a compressible one",
                survey->max_mach);
  if (problem->order > 4 && problem->scheme.streaming == ICOSA_INTERPOLATION)
    add_warning(review, "interpolation of order %d can amplify noise; projection cannot",
                problem->order);
  for (int i = 0; i < COUNT_OF(measured) && problem->fluid.compressible; i++)
    if (strcmp(measured[i].set, domain->set.name) == 0)
      warn_of_range(domain, survey, measured[i].mach, review);
}
