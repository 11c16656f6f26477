/* Work on a thread of its own, while the solver goes on. It must make no call between ranks. */
#pragma once

#include "icosa/status.h"

#include <pthread.h>
#include <stdbool.h>

typedef icosa_status (*background_work)(void *context, icosa_error *error);

/* Starts as {0}. */
typedef struct {
  background_work work;
  void *context;
  const char *name; /* for a profiler */
  pthread_t thread;
  bool has_thread;
  _Atomic bool busy;
  icosa_error outcome;
} background_job;

/* The last work must have been finished. If no thread can be started, the work is done at once. */
void background_start(background_job *job, const char *name, background_work work, void *context);

/* Waits, and returns the outcome of the last work. */
icosa_status background_finish(background_job *job, icosa_error *error);
