/* The exchange of ghost nodes between ranks. Each population is sent only as deep as its operator
 * reads, and only to the side that reads it. */
#ifndef SOLVER_HALO_H
#define SOLVER_HALO_H

#include "backend/backend.h"

typedef struct {
  int rank, count;
  slot_piece *pieces;
  void *values;
  size_t bytes;
} halo_part;

typedef struct {
  backend *owner;
  halo_part sent[3][2], received[3][2]; /* by axis and side */
  size_t bytes_sent;
} halo_exchange;

/* Hooks the exchange into the back end. `neighbours` are ranks or NO_RANK, by axis and side. */
icosa_status halo_create(backend *owner, int neighbours[3][2], arena *memory, halo_exchange *halo,
                         icosa_error *error);

#endif
