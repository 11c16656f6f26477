/* Hands the runs of a study to processes of their own. The grids of a set run one after another,
 * from the coarsest on, and the sets run side by side. */
#include "base/error.h"
#include "base/numbers.h"
#include "solver/backends.h"
#include "study/study.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
  pid_t process; /* 0 if it is free */
  study_run *run;
  int threads;
} job;

/* What the processes share. */
typedef struct {
  atomic_bool stops;
  int gpus;
} common;

typedef struct {
  study *study;
  icosa_study_progress *progress;
  common *shared;
  double started;
  bool forks;
  int cores, job_count;
  job jobs[ICOSA_MAX_THREADS];
} scheduler;

static bool report(scheduler *self, const study_run *run) {
  const icosa_study_options *options = self->study->options;
  icosa_study_progress *p = self->progress;
  p->seconds = seconds_now() - self->started;
  p->run = run ? run->name : NULL, p->status = run ? RUN_STATUS_NAMES[run->outcome.status] : NULL;
  if ((options->on_progress && !options->on_progress(options->context, p)) ||
      (options->wall_time > 0 && p->seconds >= options->wall_time))
    self->shared->stops = true;
  p->run = p->status = NULL;
  return !self->shared->stops;
}

static bool goes_on(void *context) {
  scheduler *self = context;
  return self->forks ? !self->shared->stops : report(self, NULL);
}

/* The child ends with its parent, and leaves the lock on the study's folder to that. */
static pid_t fork_child(const scheduler *self) {
  const pid_t child = fork();
  if (child == 0) prctl(PR_SET_PDEATHSIG, SIGKILL), close(self->study->out.descriptor);
  return child;
}

/* A process that has used a GPU cannot pass it on to a child. So a child counts the GPUs, and if it
 * finds none where this process does, the runs stay in this process. */
static icosa_status find_devices(scheduler *self, icosa_error *error) {
  const icosa_study_options *options = self->study->options;
  icosa_options on_cpu;
  TRY(resolve_options(&(icosa_options){ICOSA_CPU, .threads = options->solver.threads}, &on_cpu,
                      error));
  self->cores = on_cpu.threads, self->forks = true;
  if (backend_kind_of(ICOSA_CUDA) &&
      (options->solver.backend == ICOSA_AUTO || options->solver.backend == ICOSA_CUDA)) {
    const pid_t child = fork_child(self);
    if (child == 0) {
      if (icosa_backend_available(ICOSA_CUDA, error) == ICOSA_OK)
        backend_kind_of(ICOSA_CUDA)->count_devices(&self->shared->gpus, error);
      _exit(0);
    }
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR)
      continue;
    self->forks = self->shared->gpus > 0 || icosa_backend_available(ICOSA_CUDA, error) != ICOSA_OK;
  }
  const int usual = self->shared->gpus ? self->shared->gpus : self->cores;
  self->job_count =
      self->forks ? min_int(ICOSA_MAX_THREADS, options->jobs > 0 ? options->jobs : usual) : 1;
  return ICOSA_OK;
}

static void take_gpu(int number) {
  const char *allowed = g_getenv("CUDA_VISIBLE_DEVICES");
  g_auto(GStrv) listed = g_strsplit(allowed ? allowed : "", ",", 0);
  g_autofree char *own = number < (int)g_strv_length(listed) ? g_strdup(listed[number])
                                                             : g_strdup_printf("%d", number);
  g_setenv("CUDA_VISIBLE_DEVICES", own, true);
}

/* The set's own grids are nearest, and then the sets with the fewest steps between their values. */
static const study_run *nearest_finished(const study *all, const study_run *run) {
  const study_run *nearest = NULL;
  int least = INT_MAX;
  FOR_EACH_RUN (other, all) {
    int distance = abs(other->level - run->level);
    for (int v = 0; v < all->plan->variation_count; v++)
      distance += ICOSA_MAX_GRIDS * abs(place_in_variation(all, other->set, v) -
                                        place_in_variation(all, run->set, v));
    if (other->outcome.status == FINISHED && distance < least) nearest = other, least = distance;
  }
  return nearest;
}

/* Gives the coarsest run that can begin, and counts the sets that have one. */
static study_run *next_run(const study *all, int *ready) {
  study_run *next = NULL;
  for (int set = *ready = 0; set < all->sets; set++) {
    study_run *first = NULL;
    bool is_busy = false;
    for (int level = 0; level < all->grids; level++) {
      study_run *run = run_at(all, set, level);
      is_busy |= run->outcome.status == RUNNING,
          first = run->outcome.status == WAITING ? run : first;
    }
    if (is_busy || !first) continue;
    ++*ready;
    if (!next || first->level > next->level) next = first;
  }
  return next;
}

/* `ending` is the process's, as waitpid gives it. */
static void end_job(scheduler *self, job *j, int ending) {
  run_outcome *outcome = &j->run->outcome;
  if (!outcome_read(j->run, outcome) || outcome->status <= RUNNING || ending != 0) {
    outcome->status = self->shared->stops ? INTERRUPTED : FAILED;
    error_set(&outcome->error, ICOSA_SYSTEM_FAILURE, "%s",
              WIFSIGNALED(ending) ? strsignal(WTERMSIG(ending))
                                  : "it could not write to its folder");
  }
  self->progress->ended += outcome->status != INTERRUPTED,
      self->progress->failed += outcome->status >= DIVERGED;
  report(self, j->run);
  *j = (job){0};
}

static icosa_status start_job(scheduler *self, job *j, icosa_error *error) {
  int ready, cores = self->cores, idle = 0;
  study_run *run = next_run(self->study, &ready);
  if (!run) return ICOSA_OK;
  for (const job *other = self->jobs; other < self->jobs + self->job_count; other++)
    cores -= other->threads, idle += !other->process;
  *j = (job){.run = run, .threads = max_int(1, cores / max_int(1, min_int(idle, ready)))};
  const run_order order = {nearest_finished(self->study, run), j->threads, goes_on, self};
  run->outcome.status = RUNNING;
  report(self, run);
  if (self->forks) j->process = fork_child(self);
  if (j->process > 0) return ICOSA_OK;
  if (j->process < 0)
    return *j = (job){0}, run->outcome.status = WAITING,
           SYSTEM_FAILURE(error, "cannot start a run: %s", strerror(errno));
  if (self->shared->gpus > 1) take_gpu((int)(j - self->jobs) % self->shared->gpus);
  work_on(self->study, run, &order);
  if (self->forks) _exit(0);
  end_job(self, j, 0);
  return ICOSA_OK;
}

static icosa_status run_jobs(scheduler *self, icosa_error *error) {
  const gulong microseconds_a_turn = 20000;
  icosa_status status = ICOSA_OK;
  for (bool busy = true; busy; report(self, NULL)) {
    busy = false;
    for (job *j = self->jobs; j < self->jobs + self->job_count; j++) {
      int ending = 0;
      if (j->process && waitpid(j->process, &ending, WNOHANG) != 0) end_job(self, j, ending);
      if (!j->process && !self->shared->stops) status = start_job(self, j, error);
      if (status != ICOSA_OK) self->shared->stops = true;
      busy |= j->process != 0;
    }
    if (busy) g_usleep(microseconds_a_turn);
    busy |= !self->shared->stops && next_run(self->study, &(int){0});
  }
  return status;
}

icosa_status schedule_runs(study *all, icosa_study_progress *progress, icosa_error *error) {
  scheduler self = {
      all, progress,
      mmap(NULL, sizeof(common), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0),
      .started = seconds_now()};
  if (self.shared == MAP_FAILED) return OUT_OF_MEMORY(error);
  icosa_status status = find_devices(&self, error);
  if (status == ICOSA_OK) status = run_jobs(&self, error);
  progress->interrupted = progress->ended < progress->runs;
  munmap(self.shared, sizeof(common));
  return status;
}
