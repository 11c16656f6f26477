#include "output/background.h"

#include "base/text.h"
#include "base/trace.h"

static void *do_work(void *context) {
  background_job *job = context;
  const locale_t previous = c_locale_enter();
  trace_begin(job->name);
  job->outcome.status = job->work(job->context, &job->outcome);
  trace_end();
  c_locale_leave(previous);
  job->busy = false;
  return NULL;
}

void background_start(background_job *job, const char *name, background_work work, void *context) {
  job->name = name, job->work = work, job->context = context, job->busy = true;
  job->has_thread = pthread_create(&job->thread, NULL, do_work, job) == 0;
  if (!job->has_thread) do_work(job);
}

icosa_status background_finish(background_job *job, icosa_error *error) {
  if (job->has_thread) pthread_join(job->thread, NULL);
  job->has_thread = false;
  if (job->outcome.status != ICOSA_OK) *error = job->outcome;
  return job->outcome.status;
}
