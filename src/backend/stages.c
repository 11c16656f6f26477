#include "backend/backend.h"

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
