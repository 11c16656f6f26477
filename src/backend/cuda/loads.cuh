/* Sums a body's loads on the device, in an order that is the same each time. */
#pragma once

#include "backend/cuda/exchange.cuh"
#include "kernels/cuda/loads.cuh"

namespace {

icosa_status prepare_loads(cuda_solver *self, icosa_error *error) {
  const int *nodes = self->grid.nodes;
  return allocate(self, &self->memory, 2 * (size_t)(nodes[0] + nodes[1] + nodes[2]), &self->lengths,
                  error);
}

icosa_status sum_penalty(backend *head, const penalty_request *request, double sums[LOADS],
                         icosa_error *error) {
  static_assert((int)LOADS <= TOTALS, "the sums borrow the diagnostics' room");
  cuda_solver *self = (cuda_solver *)head;
  WITH_CONSTANTS(self);
  if (!self->lengths) TRY(prepare_loads(self, error));
  const range_arguments nodes = arguments_for(self, &request->nodes, 0, nullptr);
  const int rows = nodes.extent[1] * nodes.extent[2],
            count = nodes.extent[0] + nodes.extent[1] + nodes.extent[2];
  TRY(copy(self, self->lengths, (void *)request->arms, count * sizeof(double), FROM_HOST, error));
  TRY(copy(self, self->lengths + count, (void *)request->widths, count * sizeof(double), FROM_HOST,
           error));
  const penalty_arguments job = {nodes,           self->lengths,           self->lengths + count,
                                 request->body,   head->plan->owner_field, request->motion,
                                 self->row_totals};
  TRY(launch(self, error, FOR_FLUID_KIND(head->plan, sum_penalty_rows), divide_up(rows, NODE_ROWS),
             dim3(WARP, NODE_ROWS), 0, job));
  TRY(launch(self, error, reduce_rows, LOADS, WARP * REDUCING_WARPS, 0, self->row_totals, rows,
             nullptr, LOADS, self->totals));
  return copy(self, self->totals, sums, LOADS * sizeof(double), TO_HOST, error);
}

} // namespace
