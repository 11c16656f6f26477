/* How a long piece of work learns that the run is to stop. */
#pragma once

#include <stdbool.h>

typedef struct {
  bool (*is_requested)(void *context); /* every rank asks, and gets the same answer */
  void *context;
} interruption;
