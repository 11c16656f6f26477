/* The public calls that read the flow. Each checks it first. */
#include "base/error.h"
#include "base/text.h"
#include "problem/boundaries.h"
#include "solver/private.h"

#include <string.h>

flow_view solver_view(const icosa_solver *solver) {
  return (flow_view){&solver->domain,    &solver->info,       solver->sub,
                     solver->state.step, solver_time(solver), &solver->checked};
}

icosa_status icosa_solver_probe(icosa_solver *solver, int count, const double (*points)[3],
                                double (*values)[ICOSA_QUANTITIES], icosa_error *error) {
  const flow_view view = solver_view(solver);
  icosa_status status = solver_check(solver, error);
  if (status == ICOSA_OK) status = view_at_points(&view, count, points, values, error);
  return solver_return(solver, status, error);
}

icosa_status icosa_solver_loads(icosa_solver *solver, int body, icosa_loads *loads,
                                icosa_error *error) {
  const flow_view view = solver_view(solver);
  *loads = (icosa_loads){0};
  icosa_status status = solver->domain.grid->mesh
                            ? BAD_INPUT(error, "a mesh has no bodies, but walls")
                            : solver_check(solver, error);
  if (status == ICOSA_OK) status = view_body_loads(&view, body, loads, error);
  return solver_return(solver, status, error);
}

icosa_status icosa_solver_wall_loads(icosa_solver *solver, const char *boundary, icosa_loads *loads,
                                     icosa_error *error) {
  const flow_view view = solver_view(solver);
  const char *walls[MAX_BOUNDARIES + 1] = {0};
  int count = 0;
  FOR_EACH_BOUNDARY (b, view.domain)
    if (boundary_kinds(view.domain, b) & WALL_FACES) walls[count++] = b->name;
  const int wall = name_index(boundary, walls);
  *loads = (icosa_loads){0};
  icosa_status status =
      wall >= 0 ? solver_check(solver, error)
                : BAD_INPUT(error, "there is no wall '%.80s'%s%s", boundary, count ? "; " : "",
                            count ? hint_for(boundary, walls).text : "");
  if (status == ICOSA_OK)
    status =
        view_wall_loads(&view, grid_find_boundary(view.domain->grid, walls[wall]), loads, error);
  return solver_return(solver, status, error);
}

void icosa_solver_positions(const icosa_solver *solver, int axis, icosa_sampling sampling,
                            double *positions) {
  for (int i = 0; axis >= 0 && axis < 3 && i < grid_positions_along(solver->domain.grid, axis); i++)
    positions[i] = grid_coordinate(solver->domain.grid, axis, sampling, i);
}

static void copy_out(const field_request *request, int64_t first, int64_t points,
                     const double *values) {
  const int64_t all = (int64_t)request->extent[0] * request->extent[1] * request->extent[2];
  for (int q = 0; q < request->count; q++)
    memcpy((double *)request->context + q * all + first, values + q * points,
           (size_t)points * sizeof *values);
}

icosa_status icosa_solver_fields(icosa_solver *solver, int count, const icosa_quantity *quantities,
                                 icosa_sampling sampling, double *values, icosa_error *error) {
  const flow_view view = solver_view(solver);
  const int *nodes = solver->info.derived.nodes;
  const field_request request = {
      sampling, {nodes[0], nodes[1], nodes[2]}, count, quantities, copy_out, values};
  icosa_status status =
      sampling == ICOSA_EQUALLY_SPACED && solver->domain.grid->mesh
          ? BAD_INPUT(error, "equally spaced fields need a box; probe the points on a mesh")
          : solver_check(solver, error);
  if (status == ICOSA_OK) status = view_whole_fields(&view, &request, error);
  return solver_return(solver, status, error);
}
