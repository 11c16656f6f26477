#include "problem/jacobian.h"

#include "base/error.h"
#include "kernels/physics/collide.h"
#include "plan/model_setup.h"

/* Small enough not to trigger the shock sensor, and far above rounding. */
static const double NUDGE = 1e-6;

/* A column shorter than this, relative to the identity's, is rounding. */
static const double NEGLIGIBLE = 1e-7;

static void collide_once(const model *m, double *f, fluid_kind kind) {
  collide(m, node_at(f, 1), &(node_place){0}, m->collision, kind);
}

static double scalar_product(const double *a, const double *b, int size) {
  double sum = 0;
  for (int i = 0; i < size; i++)
    sum += a[i] * b[i];
  return sum;
}

/* Gram-Schmidt, on the longest column that is left. It uses `columns` up. */
static void factor(double *columns, collision_jacobian *j) {
  const int n = j->size;
  for (j->rank = 0; j->rank < n; j->rank++) {
    const double *longest = columns;
    double length = 0, *unit = j->left + j->rank * n;
    for (const double *column = columns; column < columns + n * n; column += n) {
      const double here = sqrt(scalar_product(column, column, n));
      if (here > length) length = here, longest = column;
    }
    if (length <= NEGLIGIBLE) return;
    for (int i = 0; i < n; i++)
      unit[i] = longest[i] / length;
    for (int c = 0; c < n; c++) {
      const double part = j->right[j->rank * n + c] = scalar_product(unit, columns + c * n, n);
      for (int i = 0; i < n; i++)
        columns[c * n + i] -= part * unit[i];
    }
  }
}

icosa_status linearise_collision(const step_plan *plan, const double moments[STATE_MOMENTS],
                                 arena *memory, collision_jacobian *jacobian, icosa_error *error) {
  const int n = plan->populations;
  model *m = ARENA_NEW(memory, model, 1);
  double *columns = ARENA_NEW(memory, double, n *n);
  *jacobian = (collision_jacobian){n, 0, 0, ARENA_NEW(memory, double, n *n),
                                   ARENA_NEW(memory, double, n *n)};
  if (!m || !columns || !jacobian->left || !jacobian->right) return OUT_OF_MEMORY(error);
  set_up_model(plan, m);
  m->forced = m->insulates = m->slips = false, m->eddy_field = -1;
  m->node_spacing = fmin(m->node_spacing, 1);
  const fluid_kind kind = kind_of(plan->dimensions == 3 ? 3 : 2, plan->compressible);
  const flow_state state = load_state(moments, 1, kind);
  double equilibrium[MAX_ARRAYS] = {0}, scale[MAX_ARRAYS], f[MAX_ARRAYS];
  blend_equilibrium(m, node_at(equilibrium, 1), 0, &state, 1, kind);
  if (m->collision == ICOSA_BGK) jacobian->keep = 1 - 1 / (own_excess(m, &state, kind) + 0.5);
  for (int i = 0; i < n; i++)
    scale[i] = sqrt(fabs(plan->set.weight[i % plan->set.count]) + 1e-12);
  const double nudge = NUDGE * (1 + state.density) * fmin(1, fmax(1 + state.temperature, 0.01));
  for (int c = 0; c < n; c++) {
    for (int sign = -1; sign <= 1; sign += 2) {
      memcpy(f, equilibrium, (size_t)plan->stepped_arrays * sizeof *f);
      f[c] += sign * nudge * scale[c];
      collide_once(m, f, kind);
      for (int i = 0; i < n; i++)
        columns[c * n + i] += sign * (f[i] - equilibrium[i]) / (2 * nudge * scale[i]);
    }
    columns[c * n + c] -= jacobian->keep;
  }
  factor(columns, jacobian);
  return ICOSA_OK;
}
