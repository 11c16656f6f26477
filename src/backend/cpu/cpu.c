/* The CPU back end's driver: picks the vector kernels. */
#include "backend/cpu/cpu.h"

#include "base/error.h"
#include "base/numbers.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern const cpu_kernels cpu_portable_double, cpu_portable_single;
extern const cpu_kernels cpu_avx2_double, cpu_avx2_single, cpu_avx512_double, cpu_avx512_single;

typedef struct {
  const char *names[2];          /* block by block, and by planes */
  const cpu_kernels *kernels[2]; /* by icosa_precision */
} cpu_path;

/* The fastest first. Each runs wherever the one before it does. */
static const cpu_path paths[] = {
#ifdef __x86_64__
    {{"avx512", "avx512-planes"}, {&cpu_avx512_double, &cpu_avx512_single}},
    {{"avx2", "avx2-planes"}, {&cpu_avx2_double, &cpu_avx2_single}},
#endif
    {{"portable", "portable-planes"}, {&cpu_portable_double, &cpu_portable_single}}};

static int first_usable(void) {
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 2;
  if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512dq")) return 1;
#endif
  return 0;
}

static const char *path_name(int index) {
  const int path = first_usable() + index / 2;
  return index >= 0 && path < COUNT_OF(paths) ? paths[path].names[index % 2] : NULL;
}

static void name_processor(char *name, size_t size) {
  char line[256], model[sizeof line] = "CPU";
  FILE *file = fopen("/proc/cpuinfo", "r");
  while (file && fgets(line, sizeof line, file))
    if (sscanf(line, "model name : %[^\n]", model) == 1) break;
  if (file) fclose(file);
  snprintf(name, size, "%.*s", (int)size - 1, model);
}

int64_t cpu_cached_row_bytes(const step_plan *plan) {
  enum { USUAL_CACHE = 1 << 20 };
  const grid_axis *y = &plan->axis[1].grid;
  const int blocks = y->cell.stride == y->cell.points ? 7 : 5; /* projection reads two cells */
  const long reported = sysconf(_SC_LEVEL2_CACHE_SIZE);
  return (reported > 0 ? reported : USUAL_CACHE) /
         ((int64_t)blocks * y->cell.stride * plan->arrays);
}

/* The first path if there is no name. */
static int number_of_path(const char *name) {
  for (int i = 0; name && path_name(i); i++)
    if (strcmp(name, path_name(i)) == 0) return i;
  return 0;
}

static int choose_path(const step_plan *plan, const char *name) {
  if (name) return number_of_path(name);
  const int64_t row_bytes = plan->axis[0].grid.nodes * (int64_t)plan_value_size(plan);
#ifdef __x86_64__ /* On AMD with AVX-512, blocks step D3M45 at least as fast as planes. */
  if (__builtin_cpu_is("amd") && first_usable() == 0) return 0;
#endif
  /* Blocks that only just fit are slower than planes. */
  return plan->dimensions == 3 && 5 * row_bytes > 4 * cpu_cached_row_bytes(plan);
}

static icosa_status create(const step_plan *plan, const char *path, backend **created,
                           icosa_error *error) {
  cpu_solver *self = heap_new(sizeof *self);
  if (!self) return OUT_OF_MEMORY(error);
  backend *head = *created = &self->store.head;
  const int chosen = choose_path(plan, path);
  self->kernels = paths[first_usable() + chosen / 2].kernels[plan->precision];
  self->by_planes = chosen % 2;
  TRY(host_store_create(&self->store, &self->kernels->ops, plan, error));
  if (!self->kernels->prepare(self)) return OUT_OF_MEMORY(error);
  name_processor(head->device, sizeof head->device);
  snprintf(head->path, sizeof head->path, "%s", path_name(chosen));
  head->bytes_held = self->store.memory.bytes;
  return ICOSA_OK;
}

/* A mesh has no planes, so both paths of an instruction set are the same on it. */
static int mesh_lanes(icosa_precision precision, const char *path) {
  return paths[first_usable() + number_of_path(path) / 2].kernels[precision]->lanes;
}

static icosa_status create_on_mesh(const step_plan *plan, const char *path, backend **created,
                                   icosa_error *error) {
  TRY(paths[first_usable() + number_of_path(path) / 2].kernels[plan->precision]->create_on_mesh(
      plan, created, error));
  name_processor((*created)->device, sizeof(*created)->device);
  snprintf((*created)->path, sizeof(*created)->path, "%s", path_name(number_of_path(path)));
  return ICOSA_OK;
}

/* Takes the best of several timings, since a low peak would flatter the share of the roofline. */
static double best_rate(icosa_precision precision, int threads, int trials, char *buffer,
                        size_t part) {
  const cpu_kernels *kernels = paths[first_usable()].kernels[precision];
  double best = 0;
  for (int trial = 0; trial < trials; trial++) {
    const double start = seconds_now();
    double done = 0;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(+ : done)
    for (int t = 0; t < threads; t++)
      done += buffer ? kernels->stream_loop(trial % STREAM_LOOPS, buffer + (size_t)t * part, part)
                     : kernels->multiply_add_loop();
    best = fmax(best, done / (seconds_now() - start));
  }
  return best;
}

static icosa_status bandwidth(int threads, double *bytes_per_second, icosa_error *error) {
  enum { PART_UNIT = 2 << 20, ROUNDS = 3 };
  const double wanted = fmax(1 << 30, 16.0 * (double)sysconf(_SC_LEVEL3_CACHE_SIZE));
  const size_t part =
      (size_t)ceil(fmin(wanted, memory_available() / 2) / threads / PART_UNIT) * PART_UNIT;
  arena memory = {0};
  char *buffer = arena_alloc(&memory, (size_t)threads, part);
  if (!buffer) return OUT_OF_MEMORY(error);
  *bytes_per_second = best_rate(ICOSA_DOUBLE, threads, ROUNDS * STREAM_LOOPS, buffer, part);
  arena_free(&memory);
  return ICOSA_OK;
}

static icosa_status arithmetic(int threads, icosa_precision precision, double *per_second,
                               icosa_error *error) {
  enum { TRIALS = 64 }; /* half a second, to outlast a stalled thread */
  (void)error;
  *per_second = best_rate(precision, threads, TRIALS, NULL, 0);
  return ICOSA_OK;
}

const backend_kind cpu_backend = {HOST_KIND,
                                  .path = path_name,
                                  .create = create,
                                  .bandwidth = bandwidth,
                                  .arithmetic = arithmetic,
                                  .mesh_lanes = mesh_lanes,
                                  .create_on_mesh = create_on_mesh};
