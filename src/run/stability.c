#include "run/stability.h"

#include <stdarg.h>
#include <stdio.h>

void add_warning(icosa_review *review, const char *format, ...) {
  if (review->warning_count == ICOSA_MAX_WARNINGS) return;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(review->warnings[review->warning_count++], sizeof review->warnings[0], format,
            arguments);
  va_end(arguments);
}

void warn_of_instability(const flow_domain *domain, const flow_survey *survey,
                         icosa_review *review) {
  if (!domain->problem.fluid.compressible && survey->max_mach > 0.3)
    add_warning(review,
                "the Mach number reaches %.3g; above 0.3 an isothermal fluid is inaccurate, so "
                "raise fluid.sound_speed or use a compressible one",
                survey->max_mach);
}
