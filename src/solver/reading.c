/* The public calls that read the flow. Each checks it first. */
#include "base/error.h"
#include "base/text.h"
#include "loads/loads.h"
#include "solver/private.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

flow_view solver_view(const icosa_solver *solver) {
  return (flow_view){&solver->domain,
                     &solver->info,
                     solver->sub,
                     solver->state.step,
                     solver_time(solver),
                     &solver->checked,
                     (known_surfaces *)&solver->surfaces};
}

icosa_status icosa_solver_probe(icosa_solver *solver, int count, const double (*points)[3],
                                double (*values)[ICOSA_QUANTITIES], icosa_error *error) {
  const flow_view view = solver_view(solver);
  icosa_status status = solver_check(solver, error);
  if (status == ICOSA_OK) status = view_at_points(&view, count, points, values, error);
  return solver_return(solver, status, error);
}

static icosa_status read_loads(icosa_solver *solver, const flow_surface *surface,
                               icosa_loads *loads, icosa_error *error) {
  const flow_view view = solver_view(solver);
  TRY(solver_check(solver, error));
  return surface_loads(&view, surface, loads, error);
}

icosa_status icosa_solver_loads(icosa_solver *solver, int body, icosa_loads *loads,
                                icosa_error *error) {
  flow_surface surface;
  *loads = (icosa_loads){0};
  const bool exists = body >= 0 && find_surface(&solver->domain, body, &surface) && surface.is_body;
  return solver_return(solver,
                       exists ? read_loads(solver, &surface, loads, error)
                              : BAD_INPUT(error, "there is no body %d", body),
                       error);
}

static icosa_status find_by_name(const flow_domain *domain, const char *name, flow_surface *surface,
                                 icosa_error *error) {
  const char *names[ICOSA_MAX_BODIES + MAX_BOUNDARIES + 1] = {0};
  for (int i = 0; find_surface(domain, i, surface); i++)
    if (strcasecmp(names[i] = surface->name, name) == 0) return ICOSA_OK;
  return BAD_INPUT(error, "there is no body, wall or open boundary '%.80s'%s%s", name,
                   *names ? "; " : "", *names ? hint_for(name, names).text : "");
}

icosa_status icosa_solver_loads_on(icosa_solver *solver, const char *name, icosa_loads *loads,
                                   icosa_error *error) {
  flow_surface surface;
  *loads = (icosa_loads){0};
  icosa_status status = find_by_name(&solver->domain, name, &surface, error);
  if (status == ICOSA_OK) status = read_loads(solver, &surface, loads, error);
  return solver_return(solver, status, error);
}

static icosa_status read_surface(icosa_solver *solver, const char *name, arena *memory,
                                 int64_t *count, icosa_surface_point **points, icosa_error *error) {
  const flow_view view = solver_view(solver);
  flow_surface surface;
  icosa_surface_point *found;
  TRY(find_by_name(&solver->domain, name, &surface, error));
  if (!surface.is_solid)
    return BAD_INPUT(error, "%s is open, and has no surface; probe the flow on it", surface.name);
  TRY(solver_check(solver, error));
  TRY(surface_points(&view, &surface, memory, &found, count, error));
  *points = heap_new((size_t)(*count + 1) * sizeof *found);
  if (!*points) return OUT_OF_MEMORY(error);
  memcpy(*points, found, (size_t)*count * sizeof *found);
  return ICOSA_OK;
}

icosa_status icosa_solver_surface(icosa_solver *solver, const char *name, int64_t *count,
                                  icosa_surface_point **points, icosa_error *error) {
  arena memory = {0};
  *count = 0, *points = NULL;
  const icosa_status status = read_surface(solver, name, &memory, count, points, error);
  arena_free(&memory);
  return solver_return(solver, status, error);
}

void icosa_surface_free(icosa_surface_point *points) { free(points); }

void icosa_solver_weights(const icosa_solver *solver, double *weights) {
  for (int64_t node = 0; node < solver->info.derived.node_count; node++)
    weights[node] = grid_node_volume(solver->domain.grid, node);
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
