#include "base/memory.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20 };

struct arena_block {
  struct arena_block *previous;
  size_t mapped_bytes; /* 0 if it came from the heap */
};

static struct arena_block *map_block(size_t bytes) {
  struct arena_block *block =
      mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) return NULL;
  madvise(block, bytes, MADV_HUGEPAGE); /* only a hint */
  block->mapped_bytes = bytes;
  return block;
}

static struct arena_block *heap_block(size_t bytes) {
  void *block;
  if (posix_memalign(&block, ALIGNMENT, bytes) != 0) return NULL;
  return memset(block, 0, bytes);
}

static _Thread_local size_t last_refused;

static void *noting_refusal(void *block, size_t bytes) {
  if (!block) last_refused = bytes;
  return block;
}

size_t memory_last_refused(void) { return last_refused; }
void *heap_new(size_t bytes) { return noting_refusal(calloc(1, bytes), bytes); }
void *heap_resize(void *block, size_t bytes) {
  return noting_refusal(realloc(block, bytes), bytes);
}

void *arena_alloc(arena *memory, size_t count, size_t size) {
  if (size != 0 && count > (SIZE_MAX / 2) / size) return noting_refusal(NULL, SIZE_MAX);
  const size_t bytes = count * size + ALIGNMENT;
  struct arena_block *block = bytes >= HUGE_PAGE ? map_block(bytes) : heap_block(bytes);
  if (!block) return noting_refusal(NULL, bytes);
  block->previous = memory->last;
  memory->last = block;
  memory->bytes += bytes;
  return (char *)block + ALIGNMENT;
}

char *arena_copy_text(arena *memory, const char *text) {
  const size_t bytes = strlen(text) + 1;
  char *copy = arena_alloc(memory, bytes, 1);
  return copy ? memcpy(copy, text, bytes) : NULL;
}

void arena_adopt(arena *memory, arena *other) {
  struct arena_block **first = &memory->last;
  while (*first)
    first = &(*first)->previous;
  *first = other->last, memory->bytes += other->bytes;
  *other = (arena){0};
}

void arena_free(arena *memory) {
  for (struct arena_block *block = memory->last, *previous; block; block = previous) {
    previous = block->previous;
    if (block->mapped_bytes)
      munmap(block, block->mapped_bytes);
    else
      free(block);
  }
  *memory = (arena){0};
}

/* The number after `label` at the start of a line; infinity if there is none. */
static double read_figure(const char *path, const char *label) {
  FILE *file = fopen(path, "r");
  if (!file) return INFINITY;
  double figure = INFINITY;
  char line[256];
  while (isinf(figure) && fgets(line, sizeof line, file)) {
    if (strncmp(line, label, strlen(label)) != 0) continue;
    char *start = line + strlen(label), *end;
    const double number = (double)strtoull(start, &end, 10);
    if (end != start) figure = number;
  }
  fclose(file);
  return figure;
}

static double figure_in(const char *folder, const char *name, const char *label) {
  char path[PATH_MAX + 64];
  snprintf(path, sizeof path, "%s/%s", folder, name);
  return read_figure(path, label);
}

double memory_in_use(void) { return 1024 * read_figure("/proc/self/status", "VmRSS:"); }

/* The memory left in a control group and in its parents. Cached files count as free. */
static double left_in_groups(const char *root, const char *group, bool unified) {
  char folder[PATH_MAX];
  double left = INFINITY;
  snprintf(folder, sizeof folder, "%s%s%.*s", root, unified ? "" : "/memory",
           (int)strcspn(group, "\n"), group);
  for (char *end; strlen(folder) >= strlen(root) && (end = strrchr(folder, '/')); *end = '\0') {
    const double used = figure_in(folder, "memory.stat", unified ? "anon " : "total_rss ");
    left = fmin(left, figure_in(folder, unified ? "memory.max" : "memory.limit_in_bytes", "") -
                          (isfinite(used) ? used : 0));
  }
  return left;
}

double memory_left_in_groups(const char *listing, const char *root) {
  FILE *file = fopen(listing, "r");
  double left = INFINITY;
  char line[PATH_MAX / 2];
  while (file && fgets(line, sizeof line, file)) {
    const char *controllers = strchr(line, ':'),
               *group = controllers ? strchr(controllers + 1, ':') : NULL;
    const bool unified = group && group == controllers + 1;
    if (unified ||
        (group && memmem(controllers, (size_t)(group - controllers), "memory", strlen("memory"))))
      left = fmin(left, left_in_groups(root, group + 1, unified));
  }
  if (file) fclose(file);
  return left;
}

double memory_available(void) {
  double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  bytes = fmin(bytes, 1024 * read_figure("/proc/meminfo", "MemAvailable:"));
  bytes = fmin(bytes, memory_left_in_groups("/proc/self/cgroup", "/sys/fs/cgroup"));
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    bytes = fmin(bytes, (double)limit.rlim_cur);
  return bytes;
}
