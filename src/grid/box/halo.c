/* Exchanges ghost nodes between ranks. Each population is sent only as deep as its operator reads,
 * and only to the side that reads it. */
#include "grid/box/subdomain.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/trace.h"
#include "parallel/ranks.h"

static icosa_status start(void *context, int axis, icosa_error *error) {
  const halo_exchange *halo = context;
  message sent[2], received[2];
  for (int side = 0; side < 2; side++) {
    const halo_buffer *out = &halo->hook->sent[axis][side],
                      *in = &halo->hook->received[axis][!side];
    sent[side] = (message){halo->neighbours[axis][side], out->values, out->bytes};
    received[side] = (message){halo->neighbours[axis][!side], in->values, in->bytes};
  }
  TRY(ranks_meet(error));
  ranks_start_swaps(sent, received);
  return ICOSA_OK;
}

static void finish(void *context) {
  (void)context;
  trace_begin("waiting for the halo");
  ranks_finish_swaps();
  trace_end();
}

/* Lists the layers of each array that lie against one end of the axis, within it or beyond it. */
static icosa_status describe_buffer(const step_plan *plan, int axis, int side, bool beyond,
                                    const int *depths, arena *memory, halo_buffer *buffer,
                                    icosa_error *error) {
  buffer->slices = ARENA_NEW(memory, array_slice, plan->populations);
  if (!buffer->slices) return OUT_OF_MEMORY(error);
  const int end = side ? plan->axis[axis].grid.nodes : 0;
  for (int array = 0; array < plan->populations; array++) {
    if (depths[array] == 0) continue;
    if (depths[array] > plan->axis[axis].grid.nodes)
      return BAD_INPUT(error,
                       "grid: a halo of %d nodes is wider than a rank's part; use fewer ranks",
                       depths[array]);
    node_range layers = plan_range(plan);
    layers.from[axis] = side == beyond ? end : end - depths[array];
    layers.to[axis] = layers.from[axis] + depths[array];
    buffer->slices[buffer->count++] = (array_slice){array, layers};
    buffer->depth = max_int(buffer->depth, depths[array]);
    buffer->bytes += (size_t)count_nodes(&layers) * plan_value_size(plan);
  }
  return ICOSA_OK;
}

/* Tells the neighbour on `side` what this rank reads there, and learns the same from the other. */
static icosa_status agree_on_buffers(const step_plan *plan, int a, int side, arena *memory,
                                     halo_exchange *halo, icosa_error *error) {
  int needed[MAX_ARRAYS] = {0}, asked[MAX_ARRAYS] = {0};
  const int from = halo->neighbours[a][side], to = halo->neighbours[a][!side];
  for (int array = 0; array < plan->populations && from != NO_RANK; array++) {
    const banded *op = plan_shift(plan, a, array);
    needed[array] = max_int(0, side ? op->highest + 1 - op->rows : -op->lowest);
  }
  TRY(ranks_meet(error));
  ranks_swap((message){from, needed, sizeof needed}, (message){to, asked, sizeof asked});
  TRY(describe_buffer(plan, a, side, true, needed, memory, &halo->hook->received[a][side], error));
  TRY(describe_buffer(plan, a, !side, false, asked, memory, &halo->hook->sent[a][!side], error));
  halo->bytes_sent += halo->hook->sent[a][!side].bytes;
  halo->hook->joined[a] |= from != NO_RANK;
  return ICOSA_OK;
}

icosa_status halo_create(box_subdomain *sub, icosa_error *error) {
  halo_exchange *halo = &sub->halo;
  halo->hook = &sub->engine->halo;
  *halo->hook = (halo_hook){.takes_device_memory = ranks_take_device_memory(),
                            .start = start,
                            .finish = finish,
                            .context = halo};
  for (int i = 0; i < 6; i++)
    halo->neighbours[i / 2][i % 2] =
        partition_neighbour(&sub->split, axes_of(sub->domain->grid), icosa_rank(), i / 2, i % 2);
  for (int i = 0; i < 6; i++)
    TRY(agree_on_buffers(&sub->plan, i / 2, i % 2, &sub->memory, halo, error));
  return sub->engine->ops->allocate_halo(sub->engine, error);
}
