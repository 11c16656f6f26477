#include "base/error.h"

#include "base/memory.h"

#include <glib.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *icosa_version(void) { return ICOSA_VERSION; }

char *icosa_make_printable(char *text) {
  for (char *c = text; *c;) {
    const gunichar letter = g_utf8_get_char_validated(c, -1);
    if (g_unichar_validate(letter) && !g_unichar_iscntrl(letter))
      c = g_utf8_next_char(c);
    else
      *c++ = '?';
  }
  return text;
}

void error_set(icosa_error *error, icosa_status status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
  icosa_make_printable(error->message);
  error->status = status;
}

void error_out_of_memory(icosa_error *error) {
  error_set(error, ICOSA_SYSTEM_FAILURE,
            "out of memory: %.3g MB more were needed, with %.3g MB in use",
            (double)memory_last_refused() / 1e6, memory_in_use() / 1e6);
}

void error_add_context(icosa_error *error, const char *format, ...) {
  const icosa_error inner = *error;
  char context[512];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(context, sizeof context, format, arguments);
  va_end(arguments);
  error_set(error, inner.status, "%s: %s", context, inner.message);
}
