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

/* The fastest first. */
static int usable_paths(cpu_path paths[3]) {
  int count = 0;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
    paths[count++] =
        (cpu_path){{"avx512", "avx512-planes"}, {&cpu_avx512_double, &cpu_avx512_single}};
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    paths[count++] = (cpu_path){{"avx2", "avx2-planes"}, {&cpu_avx2_double, &cpu_avx2_single}};
#endif
  paths[count++] =
      (cpu_path){{"portable", "portable-planes"}, {&cpu_portable_double, &cpu_portable_single}};
  return count;
}

static const char *path_name(int index) {
  cpu_path paths[3];
  return index >= 0 && index < 2 * usable_paths(paths) ? paths[index / 2].names[index % 2] : NULL;
}

static void name_processor(char *name, size_t size) {
  snprintf(name, size, "CPU");
  FILE *file = fopen("/proc/cpuinfo", "r");
  if (!file) return;
  char line[256];
  while (fgets(line, sizeof line, file)) {
    const char *colon = strstr(line, ": ");
    if (strncmp(line, "model name", strlen("model name")) != 0 || !colon) continue;
    snprintf(name, size, "%.*s", (int)strcspn(colon + 2, "\n"), colon + 2);
    break;
  }
  fclose(file);
}

int64_t cpu_cached_row_bytes(const step_plan *plan) {
  enum { USUAL_CACHE = 1 << 20 };
  const grid_axis *y = &plan->axis[1].grid;
  const int blocks_in_use =
      y->cell.stride == y->cell.points ? 7 : 5; /* projection reads two cells */
  const long reported = sysconf(_SC_LEVEL2_CACHE_SIZE);
  const int rows = blocks_in_use * y->cell.stride;
  return (reported > 0 ? reported : USUAL_CACHE) / ((int64_t)rows * plan->slots);
}

static int choose_path(const step_plan *plan, const char *name) {
  for (int i = 0; name && path_name(i); i++)
    if (strcmp(name, path_name(i)) == 0) return i;
  const int64_t row_bytes = plan->axis[0].grid.nodes * (int64_t)plan_value_size(plan);
#ifdef __x86_64__
  if (__builtin_cpu_is("amd")) return 0; /* whose level 3 is fast enough for what overflows */
#endif
  /* Blocks that only just fit are slower than planes. */
  return plan->dimensions == 3 && 3 * row_bytes > 2 * cpu_cached_row_bytes(plan);
}

static icosa_status create(const step_plan *plan, const char *path, backend **created,
                           icosa_error *error) {
  cpu_solver *self = heap_new(sizeof *self);
  if (!self) return OUT_OF_MEMORY(error);
  backend *head = *created = &self->store.head;
  cpu_path paths[3];
  usable_paths(paths);
  const int chosen = choose_path(plan, path);
  self->kernels = paths[chosen / 2].kernels[plan->precision];
  self->by_planes = chosen % 2;
  TRY(host_store_create(&self->store, &self->kernels->ops, plan, error));
  TRY(self->kernels->prepare(self, error));
  name_processor(head->device, sizeof head->device);
  snprintf(head->path, sizeof head->path, "%s", path_name(chosen));
  head->bytes_held = self->store.memory.bytes;
  return ICOSA_OK;
}

/* The best of several loops, since a low figure would flatter the share of the roofline. */
static icosa_status bandwidth(int threads, double *bytes_per_second, icosa_error *error) {
  enum { PART_UNIT = 2 << 20, ROUNDS = 3 };
  const double wanted = fmax(1 << 30, 16.0 * (double)sysconf(_SC_LEVEL3_CACHE_SIZE));
  const size_t part =
      (size_t)ceil(fmin(wanted, memory_available() / 2) / threads / PART_UNIT) * PART_UNIT;
  arena memory = {0};
  char *buffer = arena_alloc(&memory, (size_t)threads, part);
  if (!buffer) return OUT_OF_MEMORY(error);
  cpu_path paths[3];
  usable_paths(paths);
  *bytes_per_second = 0;
  for (int trial = 0; trial < ROUNDS * STREAM_LOOPS; trial++) {
    const double start = seconds_now();
    double moved = 0;
#pragma omp parallel for num_threads(threads) schedule(static) reduction(+ : moved)
    for (int t = 0; t < threads; t++)
      moved += paths[0].kernels[ICOSA_DOUBLE]->stream_loop(trial % STREAM_LOOPS,
                                                           buffer + (size_t)t * part, part);
    *bytes_per_second = fmax(*bytes_per_second, moved / (seconds_now() - start));
  }
  arena_free(&memory);
  return ICOSA_OK;
}

static icosa_status arithmetic(int threads, icosa_precision precision, double *per_second,
                               icosa_error *error) {
  enum { ROUNDS = 1 << 22, TRIALS = 64 }; /* half a second, to outlast a stalled thread */
  (void)error;
  cpu_path paths[3];
  usable_paths(paths);
  *per_second = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    const double start = seconds_now();
    double done = 0;
#pragma omp parallel num_threads(threads) reduction(+ : done)
    done += paths[0].kernels[precision]->multiply_add_loop(ROUNDS);
    *per_second = fmax(*per_second, done / (seconds_now() - start));
  }
  return ICOSA_OK;
}

const backend_kind cpu_backend = {
    .path = path_name, .create = create, .bandwidth = bandwidth, .arithmetic = arithmetic};
