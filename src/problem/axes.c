#include "problem/axes.h"

#include "base/error.h"

#include <math.h>

static const double USUAL_GROWTH = 1.15;

static bool has_fine_part(const icosa_axis *axis) {
  return axis->fine[0] != 0 || axis->fine[1] != 0;
}

static icosa_status check_axis(const icosa_axis *axis, char name, icosa_error *error) {
  if (axis->nodes < 0 || axis->nodes > ICOSA_MAX_CELLS)
    return BAD_INPUT(error, "grid.%c.nodes = %d: must be from 1 to %d", name, axis->nodes,
                     ICOSA_MAX_CELLS);
  if ((axis->edges || !axis->nodes) && (axis->cells < 1 || axis->cells > ICOSA_MAX_CELLS))
    return BAD_INPUT(error, "grid.%c.cells = %d: must be from 1 to %d", name, axis->cells,
                     ICOSA_MAX_CELLS);
  if (!axis->edges) {
    if (axis->nodes && axis->cells)
      return BAD_INPUT(error, "grid.%c: give either cells or nodes", name);
    if (isfinite(axis->to - axis->from) && axis->to - axis->from > 1e-9 * fabs(axis->to))
      return ICOSA_OK;
    return BAD_INPUT(error, "grid.%c: to = %g must be finite and greater than from = %g", name,
                     axis->to, axis->from);
  }
  if (has_fine_part(axis)) return BAD_INPUT(error, "grid.%c: give either edges or fine", name);
  for (int i = 0; i < axis->cells; i++)
    if (!(axis->edges[i + 1] > axis->edges[i] && isfinite(axis->edges[i + 1] - axis->edges[i])))
      return BAD_INPUT(error,
                       "grid.%c: edges must increase, but edge %d is %.15g and edge %d is %.15g",
                       name, i + 1, axis->edges[i], i + 2, axis->edges[i + 1]);
  return ICOSA_OK;
}

int cells_for_nodes(int nodes, int stride) { return (int)fmax(1, round((double)nodes / stride)); }

/* How many cells fill `length` if each is at most `growth` times as wide as the one before. */
static double cells_growing(double length, double width, double growth) {
  return length < 1e-9 * width ? 0
                               : ceil(log1p(length / width * (growth - 1) / growth) / log(growth));
}

/* Places their edges from `edges[0]` to `end`, going up or down the array by `step`. */
static void grow_cells(double *edges, int step, int count, double end, double width, double growth,
                       double coarsening) {
  double low = 0.5 / coarsening, high = growth;
  for (int i = 0; i < 60; i++) {
    double sum = 0, next = width;
    growth = (low + high) / 2;
    for (int cell = 0; cell < count; cell++)
      sum += next *= growth;
    *(sum < fabs(end - edges[0]) ? &low : &high) = growth;
  }
  for (; count > 0; count--, edges += step)
    edges[step] = count == 1 ? end : edges[0] + step * (width *= growth);
}

/* Equal cells over the fine part, and growing ones on both sides of it. */
static icosa_status grow_outwards(icosa_axis *axis, char name, int cells, double coarsening,
                                  arena *memory, icosa_error *error) {
  const double from = axis->fine[0], to = axis->fine[1], width = (to - from) / cells,
               gaps[2] = {from - axis->from, axis->to - to};
  double growth = axis->growth != 0 ? axis->growth : USUAL_GROWTH;
  if (!(growth > 1 && growth <= 2))
    return BAD_INPUT(error, "grid.%c.growth = %g: must be above 1 and at most 2", name, growth);
  growth = pow(growth, coarsening);
  if (!(width > 0))
    return BAD_INPUT(error, "grid.%c.fine: it runs from %g to %g: that must increase", name, from,
                     to);
  for (int side = 0; side < 2; side++)
    if (!(gaps[side] >= width / (2 * coarsening) || fabs(gaps[side]) < 1e-9 * width))
      return BAD_INPUT(error,
                       "grid.%c.fine: it must end on the axis's ends, %g and %g, or half a cell or "
                       "more within them",
                       name, axis->from, axis->to);
  const double below = cells_growing(gaps[0], width, growth),
               above = cells_growing(gaps[1], width, growth);
  if (!(below + cells + above <= ICOSA_MAX_CELLS))
    return BAD_INPUT(error, "grid.%c: it has more than the limit of %d cells", name,
                     ICOSA_MAX_CELLS);
  double *edges = ARENA_NEW(memory, double, below + cells + above + 1);
  if (!edges) return OUT_OF_MEMORY(error);
  double *first = edges + (int)below;
  for (int i = 0; i <= cells; i++)
    first[i] = i == cells ? to : from + i * width;
  grow_cells(first, -1, (int)below, axis->from, width, growth, coarsening);
  grow_cells(first + cells, 1, (int)above, axis->to, width, growth, coarsening);
  *axis = (icosa_axis){axis->from, axis->to, (int)(below + cells + above), .edges = edges};
  return ICOSA_OK;
}

/* Takes the new edges at equal steps of the old ones' numbers. */
static icosa_status respace(icosa_axis *axis, int cells, arena *memory, icosa_error *error) {
  double *edges = ARENA_NEW(memory, double, cells + 1);
  if (!edges) return OUT_OF_MEMORY(error);
  for (int64_t i = 0; i <= cells; i++) {
    const double *old = axis->edges + i * axis->cells / cells,
                 share = (double)(i * axis->cells % cells) / cells;
    edges[i] = share > 0 ? old[0] + share * (old[1] - old[0]) : old[0];
  }
  axis->edges = edges;
  return ICOSA_OK;
}

icosa_status lay_out_axis(icosa_axis *axis, char name, int stride, double coarsening, arena *memory,
                          icosa_error *error) {
  TRY(check_axis(axis, name, error));
  const int cells = (int)fmax(1, round(cells_of(axis, stride) / coarsening));
  if (has_fine_part(axis)) return grow_outwards(axis, name, cells, coarsening, memory, error);
  if (axis->edges && cells != axis->cells) TRY(respace(axis, cells, memory, error));
  axis->cells = cells, axis->nodes = 0;
  return ICOSA_OK;
}
