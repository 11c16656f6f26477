#include "backend/backend.h"

#include "base/numbers.h"

int stages_of_step(const step_plan *plan, int64_t step, stage stages[3]) {
  int count = 0;
  unsigned wrapping = 0;
  /* Boundaries go first, to see populations that have just collided. Where there are several,
   * swapping their order on every other step cancels the first-order error of the later one. */
  for (int i = 0; i < plan->dimensions; i++) {
    const int a = step % 2 ? plan->dimensions - 1 - i : i;
    if (!plan->axis[a].grid.periodic) stages[count++] = (stage){a, 1U << a};
  }
  for (int a = 0; a < plan->dimensions; a++) {
    const grid_axis *grid = &plan->axis[a].grid;
    if (grid->wraps)
      wrapping |= 1U << a;
    else if (grid->periodic)
      stages[count++] = (stage){a, 1U << a};
  }
  if (count == 0) stages[count++] = (stage){-1, 0};
  stages[count - 1].axes |= wrapping;
  return count;
}

halo_layers split_off_halo(const backend *self, int axis, int unit) {
  const box all = plan_box(self->plan);
  const halo_parcel *sent = self->halo.sent[axis];
  const int low = min_int(round_up(sent[0].depth, unit), all.to[axis]);
  const int high =
      sent[1].depth ? max_int(low, (all.to[axis] - sent[1].depth) / unit * unit) : all.to[axis];
  halo_layers layers = {{all, all}, all};
  layers.edge[0].to[axis] = layers.interior.from[axis] = low;
  layers.interior.to[axis] = layers.edge[1].from[axis] = high;
  return layers;
}
