/* Sums the loads on a boundary from its points, for both kinds of grid. */
#include "base/error.h"
#include "grid/kinds.h"
#include "parallel/ranks.h"
#include "problem/boundaries.h"

boundary_sample begin_boundary(const flow_view *view, int boundary) {
  const domain_boundary *b = &view->domain->boundaries[boundary];
  return (boundary_sample){b, .has_walls = boundary_kinds(view->domain, b) & WALL_FACES};
}

void add_boundary_point(boundary_sample *s, const icosa_surface_point *point, vector place) {
  surface_sums *sums = &s->sums;
  const vector arm = minus(place, s->boundary->pivot),
               push = times(-point->area, vector_of(point->normal)),
               friction = times(point->area, vector_of(point->shear_stress)),
               force = plus(friction, point->pressure, push);
  sums->force = plus(sums->force, 1, force),
  sums->torque = plus(sums->torque, 1, cross(arm, force));
  sums->unit_force = plus(sums->unit_force, 1, push),
  sums->unit_torque = plus(sums->unit_torque, 1, cross(arm, push));
  sums->friction = plus(sums->friction, 1, friction);
  sums->heat_flow += point->area * point->heat_flux;
}

void add_open_point(boundary_sample *s, const flow_domain *domain, icosa_surface_point point,
                    vector place, const double *moments) {
  const unit_scales *unit = &domain->unit;
  const double density = unit->density * (1 + moments[MOMENT_DENSITY]);
  const vector velocity = plus(vector_of(domain->problem.scheme.frame), unit->speed,
                               vector_of(moments + MOMENT_VELOCITY));
  s->sums.mass_flow -= point.area * density * inner(velocity, vector_of(point.normal));
  point.pressure = density * unit->speed * unit->speed * (1 + moments[MOMENT_TEMPERATURE]);
  if (!s->has_walls) add_boundary_point(s, &point, place);
}

icosa_status gather_wall_points(icosa_surface_point *points, size_t nodes, int64_t *count,
                                icosa_error *error) {
  TRY(ranks_sum((double *)points, nodes * sizeof *points / sizeof(double), error));
  for (size_t i = *count = 0; i < nodes; i++)
    if (points[i].area > 0) points[(*count)++] = points[i];
  return ICOSA_OK;
}
