/* The warnings of one solver or one check, and their way to the caller. */
#pragma once

#include "base/memory.h"
#include "icosa/solver.h"

typedef struct warning {
  icosa_warning_code code;
  char text[640];
  bool delivered;
  struct warning *next;
} warning;

typedef struct {
  icosa_warning_function *listener; /* or NULL */
  void *context;
  arena memory;
  warning *first;
} warning_log;

/* Keeps a warning until it is delivered. If there is no memory for that, it is delivered at once.
 */
void add_warning(warning_log *warnings, icosa_warning_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* As add_warning, but an earlier warning with this code only gets the new text. */
void update_warning(warning_log *warnings, icosa_warning_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Passes the listener the warnings that it has not had, or all of them if `again`. */
void deliver_warnings(warning_log *warnings, bool again);
