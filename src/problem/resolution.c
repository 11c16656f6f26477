#include "problem/resolution.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/axes.h"
#include "problem/choice.h"
#include "problem/require.h"

#include <math.h>

enum { SMOOTH_ORDER = 7, USUAL_ORDER = 4, ORDER_AT_JUMPS = 3, ORDER_ON_MESH = 3 };

/* A lower order is taken if whole cells of the higher one would change a count of nodes by more. */
static const double MAX_ROUNDING = 0.1;

const char *pick_set(const icosa_problem *problem, flow_sharpness sharpness) {
  if (problem->velocity_set || problem->scheme.manual) return problem->velocity_set;
  if (problem_dimensions(problem) == 3) return problem->fluid.compressible ? "D3M45" : "D3Q13";
  return !problem->fluid.compressible ? "D2Q9" : sharpness == FLOW_JUMPS ? "D2Q25" : "D2Q19";
}

int nodes_a_cell(const icosa_problem *problem, int order) {
  return order + !(interpolates(&problem->scheme, problem->time.on_lattice) && !problem->mesh.file);
}

/* An axis of one cell is not meant to resolve anything. */
static bool rounds_well(const icosa_problem *problem, int order) {
  const int stride = nodes_a_cell(problem, order);
  for (const icosa_axis *axis = problem->axes; axis < problem->axes + 3; axis++)
    if (axis->nodes > ICOSA_MAX_ORDER &&
        fabs((double)cells_for_nodes(axis->nodes, stride) * stride / axis->nodes - 1) >
            MAX_ROUNDING)
      return false;
  return true;
}

static bool has_only_mirrors(const icosa_problem *problem) {
  for (int i = 0; i < 6; i++) {
    const icosa_boundary *b = &problem->boundaries[i / 2][i % 2];
    if (b->next || (b->type != ICOSA_PERIODIC && b->type != ICOSA_SYMMETRY)) return false;
  }
  return problem->body_count == 0;
}

int pick_order(const icosa_problem *problem, flow_sharpness sharpness, icosa_backend backend) {
  if (problem->order || problem->scheme.manual) return problem->order;
  if (problem->time.on_lattice) return 1;
  if (problem->mesh.file) return ORDER_ON_MESH;
  if (sharpness == FLOW_JUMPS) return ORDER_AT_JUMPS;
  const icosa_streaming streaming = problem->scheme.streaming;
  if (sharpness != FLOW_SMOOTH || !has_only_mirrors(problem) ||
      (streaming && streaming != ICOSA_PROJECTION))
    return USUAL_ORDER;
  /* A GPU has its fast kernels for no order between these two. */
  if (backend == ICOSA_CUDA) return rounds_well(problem, SMOOTH_ORDER) ? SMOOTH_ORDER : USUAL_ORDER;
  int order = SMOOTH_ORDER;
  while (order > USUAL_ORDER && !rounds_well(problem, order))
    order--;
  return order;
}

icosa_status lay_out_grid(icosa_problem *problem, arena *memory, icosa_error *error) {
  if (problem->order < 1 || problem->order > ICOSA_MAX_ORDER)
    return BAD_INPUT(error, "grid.order = %d: must be from 1 to %d", problem->order,
                     ICOSA_MAX_ORDER);
  TRY(require_not_negative("coarsening", problem->coarsening, error));
  for (int a = problem->mesh.file ? 2 : 0; a < problem_dimensions(problem); a++)
    TRY(lay_out_axis(&problem->axes[a], AXIS_NAME(a), nodes_a_cell(problem, problem->order),
                     fmax(1, problem->coarsening), memory, error));
  problem->coarsening = 0;
  return ICOSA_OK;
}
