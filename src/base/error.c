#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *icosa_version(void) { return ICOSA_VERSION; }

void error_set(icosa_error *error, icosa_status status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
  error->status = status;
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
