/* The sizes of a GPU that its kernels are shaped by. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { RESERVED_PER_BLOCK = 1024 }; /* bytes of shared memory */

typedef struct {
  size_t shared_per_block, shared_per_processor, level2;
  int processors;
  bool has_fast_memory; /* so fast that a second pass costs less than the halo of a narrow tile */
} device_limits;
