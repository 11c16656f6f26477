/* The sizes of a GPU that its kernels are shaped by. */
#pragma once

#include <stddef.h>

typedef struct {
  size_t shared_per_block, shared_per_processor, level2;
  int processors;
} device_limits;
