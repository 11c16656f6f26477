/* Raising and passing on an icosa_error. */
#pragma once

#include "icosa/status.h"

void error_set(icosa_error *error, icosa_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Puts "context: " before the message. */
void error_add_context(icosa_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Reports the last allocation of memory.h that failed on this thread. */
void error_out_of_memory(icosa_error *error);

/* Macros, so that compilers and analysers see which status is returned. */
#define FAIL(error, status, ...) (error_set(error, status, __VA_ARGS__), status)
#define BAD_INPUT(error, ...) FAIL(error, ICOSA_BAD_INPUT, __VA_ARGS__)
#define SYSTEM_FAILURE(error, ...) FAIL(error, ICOSA_SYSTEM_FAILURE, __VA_ARGS__)
#define OUT_OF_MEMORY(error) (error_out_of_memory(error), ICOSA_SYSTEM_FAILURE)

#define TRY(call)                                                                                  \
  do {                                                                                             \
    const icosa_status try_status = (call);                                                        \
    if (try_status != ICOSA_OK) return try_status;                                                 \
  } while (0)
