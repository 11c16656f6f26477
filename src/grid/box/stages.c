#include "grid/box/plan.h"

#include "base/numbers.h"

/* Bounded axes go first, so that their rules see populations that have just collided: inflows, then
 * other open boundaries, then closed ones. */
static int turn_of(const axis_plan *axis) {
  return axis->kinds & 1U << FACE_INFLOW ? 0 : axis->kinds & OPEN_FACES ? 1 : 2;
}

static void add_stage(int axis, stage stages[3], int *count) {
  const unsigned streamed = *count ? stages[*count - 1].streamed | stages[*count - 1].axes : 0;
  stages[(*count)++] = (stage){axis, axis < 0 ? 0 : 1U << axis, streamed};
}

int stages_of_step(const step_plan *plan, int64_t step, stage stages[3]) {
  enum { CLOSED_TURN = 2 };
  int count = 0;
  unsigned wrapping = 0;
  /* Closed axes swap their order on every other step, which cancels the first-order error of the
   * later one. Open ones would oscillate from step to step if they did. */
  for (int turn = 0; turn <= CLOSED_TURN; turn++)
    for (int i = 0; i < plan->dimensions; i++) {
      const int a = turn == CLOSED_TURN && step % 2 ? plan->dimensions - 1 - i : i;
      if (!plan->axis[a].grid.periodic && turn_of(&plan->axis[a]) == turn)
        add_stage(a, stages, &count);
    }
  for (int a = 0; a < plan->dimensions; a++) {
    const grid_axis *grid = &plan->axis[a].grid;
    if (grid->wraps)
      wrapping |= 1U << a;
    else if (grid->periodic)
      add_stage(a, stages, &count);
  }
  if (count == 0) add_stage(-1, stages, &count);
  stages[count - 1].axes |= wrapping;
  return count;
}

halo_layers split_off_halo(const backend *self, int axis, int unit) {
  const node_range all = plan_range(self->plan);
  const halo_buffer *sent = self->halo.sent[axis];
  const int low = min_int(round_up(sent[0].depth, unit), all.to[axis]);
  const int high =
      sent[1].depth ? max_int(low, (all.to[axis] - sent[1].depth) / unit * unit) : all.to[axis];
  halo_layers layers = {{all, all}, all};
  layers.edge[0].to[axis] = layers.interior.from[axis] = low;
  layers.interior.to[axis] = layers.edge[1].from[axis] = high;
  return layers;
}
