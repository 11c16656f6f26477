/* The exchange of ghost nodes between ranks. Each population is sent only as deep as its operator
 * reads, and only to the side that reads it. */
#pragma once

#include "backend/backend.h"

typedef struct {
  halo_hook *hook;
  int neighbours[3][2]; /* ranks or NO_RANK, by axis and side */
  size_t bytes_sent;
} halo_exchange;

/* Hooks the exchange into the back end, once `neighbours` is set. */
icosa_status halo_create(backend *owner, arena *memory, halo_exchange *halo, icosa_error *error);
