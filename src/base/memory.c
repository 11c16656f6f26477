#include "base/memory.h"

#include <math.h>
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

void *arena_alloc(arena *memory, size_t count, size_t size) {
  if (size != 0 && count > (SIZE_MAX / 2) / size) return NULL;
  const size_t bytes = count * size + ALIGNMENT;
  struct arena_block *block = bytes >= HUGE_PAGE ? map_block(bytes) : heap_block(bytes);
  if (!block) return NULL;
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

double memory_available(void) {
  double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  bytes = fmin(bytes, 1024 * read_figure("/proc/meminfo", "MemAvailable:"));
  bytes = fmin(bytes, read_figure("/sys/fs/cgroup/memory.max", ""));
  bytes = fmin(bytes, read_figure("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""));
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    bytes = fmin(bytes, (double)limit.rlim_cur);
  return bytes;
}
