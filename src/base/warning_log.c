#include "base/warning_log.h"

#include "base/numbers.h"
#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

const char *icosa_warning_name(icosa_warning_code code) {
  static const char *const names[] = {
      "unstable",      "out_of_reach", "knudsen",      "coarse_body",   "doubtful_value",
      "no_effect",     "machine",      "mach",         "output",        "noise",
      "mass_restored", "mass_drift",   "energy_drift", "mass_flux",     "undershoot",
      "mesh",          "not_steady",   "run_failed",   "not_asymptotic"};
  _Static_assert(COUNT_OF(names) == ICOSA_WARN_NOT_ASYMPTOTIC + 1, "each code has a name");
  return (unsigned)code < COUNT_OF(names) ? names[code] : NULL;
}

__attribute__((format(printf, 4, 0))) static void note(warning_log *warnings,
                                                       icosa_warning_code code, bool replaces,
                                                       const char *format, va_list arguments) {
  warning **place = &warnings->first, unkept;
  while (*place && !(replaces && (*place)->code == code))
    place = &(*place)->next;
  if (!*place) *place = ARENA_NEW(&warnings->memory, warning, 1);
  warning *w = *place ? *place : &unkept;
  const locale_t previous = c_locale_enter();
  vsnprintf(w->text, sizeof w->text, format, arguments);
  c_locale_leave(previous);
  icosa_make_printable(w->text);
  w->code = code;
  if (!*place && warnings->listener) warnings->listener(warnings->context, code, w->text);
}

void add_warning(warning_log *warnings, icosa_warning_code code, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  note(warnings, code, false, format, arguments);
  va_end(arguments);
}

void update_warning(warning_log *warnings, icosa_warning_code code, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  note(warnings, code, true, format, arguments);
  va_end(arguments);
}

void deliver_warnings(warning_log *warnings, bool again) {
  for (warning *w = warnings->first; w; w = w->next) {
    const bool due = again || !w->delivered;
    w->delivered = true;
    if (due && warnings->listener) warnings->listener(warnings->context, w->code, w->text);
  }
}
