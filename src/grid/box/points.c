#include "grid/box/subdomain.h"

#include "base/error.h"
#include "parallel/ranks.h"

#include <stdlib.h>

axis_point locate(const box_subdomain *sub, int axis, double position) {
  const grid_axis *whole = &axes_of(sub->domain->grid)[axis], *part = &sub->plan.axis[axis].grid;
  if (whole->periodic)
    position -= axis_length(whole) * floor((position - axis_edge(whole, 0)) / axis_length(whole));
  const int cell = axis_find_cell(whole, position);
  const double width = axis_width(whole, cell), x = (position - axis_edge(whole, cell)) / width;
  axis_point point = {.cell = cell - part->first_cell};
  point.ours = point.cell >= 0 && point.cell < part->cells;
  basis_values(&whole->cell, x, point.value);
  basis_slopes(&whole->cell, x, point.slope);
  for (int k = 0; k < whole->cell.points; k++)
    point.slope[k] /= width;
  return point;
}

static icosa_status sample_points(box_subdomain *sub, int count, const double (*points)[3],
                                  double (*values)[ICOSA_QUANTITIES], arena *memory,
                                  icosa_error *error) {
  icosa_quantity all[ICOSA_QUANTITIES];
  for (icosa_quantity q = 0; q < ICOSA_QUANTITIES; q++)
    all[q] = q;
  point_request request = {{count, count, count}, {0}, true, ICOSA_QUANTITIES, all};
  const size_t size = (size_t)count * ICOSA_QUANTITIES;
  double *found = ARENA_NEW(memory, double, size);
  axis_point *located = ARENA_NEW(memory, axis_point, 3 * (size_t)count);
  if (!found || !located) return OUT_OF_MEMORY(error);
  for (int a = 0; a < 3; a++, located += count) {
    request.points[a] = located;
    for (int i = 0; i < count; i++) {
      TRY(grid_require_inside(sub->domain->grid, a, points[i][a], error));
      located[i] = locate(sub, a, points[i][a]);
    }
  }
  TRY(sub->engine->ops->sample_points(sub->engine, &request, found, error));
  for (size_t i = 0; i < size; i++)
    values[i % (size_t)count][i / (size_t)count] = found[i];
  return ranks_sum((double *)values, size, error);
}

icosa_status box_at_points(const flow_view *view, int count, const double (*points)[3],
                           double (*values)[ICOSA_QUANTITIES], icosa_error *error) {
  arena memory = {0};
  const icosa_status status =
      sample_points(box_of(view->source), count, points, values, &memory, error);
  arena_free(&memory);
  return status;
}

icosa_status box_on_lattice(const flow_view *view, const int count[3],
                            const double *const coordinates[3], icosa_quantity quantity,
                            double *values, icosa_error *error) {
  backend *engine = box_of(view->source)->engine;
  point_request request = {{count[0], count[1], count[2]}, .quantities = 1, .wanted = &quantity};
  axis_point *located = heap_new((size_t)(count[0] + count[1] + count[2]) * sizeof *located),
             *next = located;
  if (!located) return OUT_OF_MEMORY(error);
  for (int a = 0; a < 3; a++) {
    request.points[a] = next;
    for (int i = 0; i < count[a]; i++)
      *next++ = locate(box_of(view->source), a, coordinates[a][i]);
  }
  const icosa_status status = engine->ops->sample_points(engine, &request, values, error);
  free(located);
  TRY(status);
  return ranks_sum(values, (size_t)count_points(&request), error);
}
