#include "solver/backends.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "parallel/ranks.h"

#include <omp.h>
#include <pthread.h>

const char *icosa_backend_name(icosa_backend which) {
  static const char *const names[] = {"auto", "cpu", "cuda", "reference"};
  return (unsigned)which < COUNT_OF(names) ? names[which] : NULL;
}

const char *icosa_precision_name(icosa_precision precision) {
  static const char *const names[] = {"double", "single", "half"};
  return (unsigned)precision < COUNT_OF(names) ? names[precision] : NULL;
}

const backend_kind *backend_kind_of(icosa_backend which) {
#ifdef ICOSA_WITH_CUDA
  if (which == ICOSA_CUDA) return &cuda_backend;
#endif
  return which == ICOSA_CPU ? &cpu_backend : which == ICOSA_REFERENCE ? &reference_backend : NULL;
}

icosa_status icosa_backend_available(icosa_backend which, icosa_error *error) {
  if (which == ICOSA_AUTO) return ICOSA_OK;
  const backend_kind *kind = backend_kind_of(which);
  if (!kind)
    return SYSTEM_FAILURE(error, "this icosa was built without CUDA; put nvcc on PATH and rebuild");
  return kind->available(error);
}

const char *icosa_backend_path(icosa_backend which, int index) {
  const backend_kind *kind = backend_kind_of(which);
  return kind ? kind->path(index) : NULL;
}

static icosa_status resolve_path(icosa_options *options, icosa_error *error) {
  enum { MAX_PATHS = 15 };
  const char *names[MAX_PATHS + 1] = {0};
  for (int i = 0; i < MAX_PATHS; i++)
    names[i] = icosa_backend_path(options->backend, i);
  const int index = name_index(options->path, names);
  if (index < 0)
    return BAD_INPUT(error, "the %s back end has no path '%s' on this machine; %s",
                     icosa_backend_name(options->backend), options->path,
                     hint_for(options->path, names).text);
  options->path = names[index];
  return ICOSA_OK;
}

/* OpenMP's threads do not survive a fork, and a child would wait for them for ever. So they are
 * ended before it, and parent and child each start their own when they next need them. */
static void end_threads(void) { omp_pause_resource_all(omp_pause_soft); }
static void prepare_for_forks(void) { pthread_atfork(end_threads, NULL, NULL); }

icosa_status resolve_options(const icosa_options *given, icosa_options *resolved,
                             icosa_error *error) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, prepare_for_forks);
  *resolved = *given;
  if (!icosa_backend_name(given->backend) || !icosa_precision_name(given->precision))
    return BAD_INPUT(error, "no back end %d in precision %d", given->backend, given->precision);
  if (given->threads < 0 || given->threads > ICOSA_MAX_THREADS)
    return BAD_INPUT(error, "%d threads: must be from 1 to %d", given->threads, ICOSA_MAX_THREADS);
  if (given->backend == ICOSA_AUTO) {
    double without_gpu = icosa_backend_available(ICOSA_CUDA, error) != ICOSA_OK;
    TRY(ranks_max(&without_gpu, 1, error));
    resolved->backend = without_gpu > 0 ? ICOSA_CPU : ICOSA_CUDA;
  }
  TRY(icosa_backend_available(resolved->backend, error));
  if (resolved->precision == ICOSA_HALF && resolved->backend != ICOSA_CUDA)
    return BAD_INPUT(error,
                     "half precision needs the back end cuda, and this run would take %s. Single "
                     "precision opens its checkpoints",
                     icosa_backend_name(resolved->backend));
  if (resolved->backend == ICOSA_REFERENCE) resolved->precision = ICOSA_DOUBLE;
  const int own_cores = max_int(1, omp_get_num_procs() / ranks_sharing_cores());
  if (given->threads == 0)
    resolved->threads = min_int(min_int(omp_get_max_threads(), own_cores), ICOSA_MAX_THREADS);
  return given->path ? resolve_path(resolved, error) : ICOSA_OK;
}

icosa_status claim_memory(const flow_domain *domain, icosa_backend which, double *available,
                          icosa_error *error) {
  TRY(backend_kind_of(which)->select_device(rank_place_on_node(), available, error));
  TRY(ranks_sum(available, 1, error));
  const icosa_derived *derived = &domain->derived;
  if (derived->bytes_needed <= *available) return ICOSA_OK;
  return BAD_INPUT(error,
                   "grid: %d x %d x %d nodes need %.3g GB of %smemory, and %.3g GB are available; "
                   "use fewer cells%s or more ranks",
                   derived->nodes[0], derived->nodes[1], derived->nodes[2],
                   derived->bytes_needed / 1e9, which == ICOSA_CUDA ? "GPU " : "", *available / 1e9,
                   domain->precision == ICOSA_DOUBLE ? ", single precision" : "");
}
