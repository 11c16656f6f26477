/* Carries the halo between the populations and MPI. Kernels pack and unpack it in the stream of the
 * steps. Another stream copies it meanwhile, through pinned memory unless MPI takes device memory.
 */
#pragma once

#include "backend/cuda/exchange.cuh"

namespace {

icosa_status allocate_halo(backend *head, icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  size_t bytes = 0;
  for (int i = 0; i < 6; i++)
    bytes += head->halo.sent[i / 2][i % 2].bytes + head->halo.received[i / 2][i % 2].bytes;
  if (bytes == 0) return ICOSA_OK;
  CUDA_TRY(cudaSetDevice(self->device));
  TRY(allocate(self, &self->memory, bytes, &self->device_halo, error));
  CUDA_TRY(cudaStreamSynchronize(self->stream)); /* it is being zeroed */
  if (!head->halo.takes_device_memory)
    TRY(allocate_on_host(self, bytes, &self->pinned_halo, error));
  char *next = self->pinned_halo ? self->pinned_halo : self->device_halo;
  for (int i = 0; i < 6; i++)
    for (halo_buffer *buffer : {&head->halo.sent[i / 2][i % 2], &head->halo.received[i / 2][i % 2]})
      buffer->values = next, next += buffer->bytes;
  head->bytes_held = self->memory.bytes + self->now.memory.bytes;
  return ICOSA_OK;
}

real *on_device(const cuda_solver *self, const halo_buffer &buffer) {
  if (!self->pinned_halo) return (real *)buffer.values;
  return (real *)(self->device_halo + ((char *)buffer.values - self->pinned_halo));
}

icosa_status pack_halo(cuda_solver *self, int axis, icosa_error *error) {
  for (const halo_buffer &buffer : self->head.halo.sent[axis])
    TRY(move_slices(self, buffer.count, buffer.slices, on_device(self, buffer), TO_HOST, error));
  CUDA_TRY(cudaEventRecord(self->halo_packed, self->stream));
  self->halo_is_packed = true;
  return ICOSA_OK;
}

/* Waits for the packing only, so kernels that were launched after it run during the exchange. The
 * last unpacking came before it, so the buffers for receiving are free. */
icosa_status exchange_halo(cuda_solver *self, int axis, icosa_error *error) {
  const traced range("halo exchange");
  const halo_hook &halo = self->head.halo;
  if (!self->halo_is_packed) TRY(pack_halo(self, axis, error));
  self->halo_is_packed = false;
  CUDA_TRY(cudaStreamWaitEvent(self->halo_stream, self->halo_packed, 0));
  for (const halo_buffer &buffer : halo.sent[axis])
    if (self->pinned_halo && buffer.bytes)
      CUDA_TRY(cudaMemcpyAsync(buffer.values, on_device(self, buffer), buffer.bytes,
                               cudaMemcpyDeviceToHost, self->halo_stream));
  CUDA_TRY(cudaStreamSynchronize(self->halo_stream));
  TRY(halo.start(halo.context, axis, error));
  halo.finish(halo.context);
  for (const halo_buffer &buffer : halo.received[axis])
    if (self->pinned_halo && buffer.bytes)
      CUDA_TRY(cudaMemcpyAsync(on_device(self, buffer), buffer.values, buffer.bytes,
                               cudaMemcpyHostToDevice, self->halo_stream));
  CUDA_TRY(cudaStreamSynchronize(self->halo_stream));
  for (const halo_buffer &buffer : halo.received[axis])
    TRY(move_slices(self, buffer.count, buffer.slices, on_device(self, buffer), FROM_HOST, error));
  return ICOSA_OK;
}

/* Calls work(range) to cover the whole grid. If `axis` is exchanged next, the layers that other
 * ranks need go first, in multiples of `unit` nodes, and are packed before the interior follows. */
template <typename Work>
icosa_status edges_first(cuda_solver *self, int axis, int unit, icosa_error *error, Work work) {
  if (!has_halo(&self->head, axis)) return work(plan_range(self->head.plan));
  const halo_layers layers = split_off_halo(&self->head, axis, unit);
  for (const node_range &edge : layers.edge)
    if (count_nodes(&edge) > 0) TRY(work(edge));
  TRY(pack_halo(self, axis, error));
  return count_nodes(&layers.interior) > 0 ? work(layers.interior) : ICOSA_OK;
}

} // namespace
