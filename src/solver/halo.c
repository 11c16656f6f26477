#include "solver/halo.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/trace.h"
#include "parallel/ranks.h"

static message message_of(const halo_part *part) {
  return (message){part->rank, part->values, part->bytes};
}

static icosa_status copy_parts(backend *owner, const halo_part parts[2], copy_direction direction,
                               icosa_error *error) {
  for (const halo_part *part = parts; part < parts + 2; part++)
    if (part->count)
      TRY(owner->ops->copy_pieces(owner, part->count, part->pieces, part->values, direction,
                                  error));
  return ICOSA_OK;
}

static icosa_status exchange(void *context, int axis, icosa_error *error) {
  const halo_exchange *halo = context;
  if (halo->sent[axis][0].rank == NO_RANK && halo->sent[axis][1].rank == NO_RANK) return ICOSA_OK;
  TRY(copy_parts(halo->owner, halo->sent[axis], TO_HOST, error));
  TRY(ranks_meet(error));
  trace_begin("halo exchange");
  for (int side = 0; side < 2; side++)
    ranks_swap(message_of(&halo->sent[axis][side]), message_of(&halo->received[axis][!side]));
  trace_end();
  return copy_parts(halo->owner, halo->received[axis], FROM_HOST, error);
}

/* The layers of each slot that lie against one end of the axis, within it or beyond it. */
static icosa_status describe_part(const step_plan *plan, int axis, int side, bool beyond,
                                  const int *depths, arena *memory, halo_part *part,
                                  icosa_error *error) {
  if (part->rank == NO_RANK) return ICOSA_OK;
  part->pieces = ARENA_NEW(memory, slot_piece, plan->populations);
  if (!part->pieces) return OUT_OF_MEMORY(error);
  const int end = side ? plan->axis[axis].grid.nodes : 0;
  for (int slot = 0; slot < plan->populations; slot++) {
    if (depths[slot] == 0) continue;
    if (depths[slot] > plan->axis[axis].grid.nodes)
      return BAD_INPUT(error,
                       "grid: a halo of %d nodes is wider than a rank's part; use fewer ranks",
                       depths[slot]);
    box layers = plan_box(plan);
    layers.from[axis] = side == beyond ? end : end - depths[slot];
    layers.to[axis] = layers.from[axis] + depths[slot];
    part->pieces[part->count++] = (slot_piece){slot, layers};
    part->bytes += (size_t)box_nodes(&layers) * plan_value_size(plan);
  }
  part->values = arena_alloc(memory, part->bytes, 1);
  return part->values ? ICOSA_OK : OUT_OF_MEMORY(error);
}

icosa_status halo_create(backend *owner, int neighbours[3][2], arena *memory, halo_exchange *halo,
                         icosa_error *error) {
  const step_plan *plan = owner->plan;
  *halo = (halo_exchange){.owner = owner};
  for (int a = 0; a < 3; a++)
    for (int side = 0; side < 2; side++) {
      int needed[MAX_SLOTS] = {0}, asked[MAX_SLOTS] = {0};
      for (int slot = 0; slot < plan->populations; slot++) {
        const banded *op = plan_shift(plan, a, slot);
        needed[slot] = max_int(0, side ? op->highest + 1 - op->rows : -op->lowest);
      }
      halo_part *received = &halo->received[a][side], *sent = &halo->sent[a][!side];
      received->rank = neighbours[a][side];
      sent->rank = neighbours[a][!side];
      TRY(ranks_meet(error));
      ranks_swap((message){received->rank, needed, sizeof needed},
                 (message){sent->rank, asked, sizeof asked});
      TRY(describe_part(plan, a, side, true, needed, memory, received, error));
      TRY(describe_part(plan, a, !side, false, asked, memory, sent, error));
      halo->bytes_sent += sent->bytes;
    }
  owner->halo = (halo_hook){exchange, halo};
  return ICOSA_OK;
}
