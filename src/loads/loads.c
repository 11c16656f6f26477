#include "loads/loads.h"

#include "base/error.h"
#include "loads/body_surface.h"
#include "problem/boundaries.h"
#include "problem/motion.h"

bool find_surface(const flow_domain *domain, int number, flow_surface *surface) {
  if (number < domain->problem.body_count) {
    *surface = (flow_surface){domain->problem.bodies[number].name, NULL, number, true, true};
    return true;
  }
  number -= domain->problem.body_count;
  for (int bodies = 1; bodies >= 0; bodies--)
    FOR_EACH_BOUNDARY (b, domain) {
      const unsigned kinds = boundary_kinds(domain, b);
      if (b->is_body != bodies || !(kinds & (WALL_FACES | OPEN_FACES)) || number-- > 0) continue;
      *surface = (flow_surface){b->name, b, -1, b->is_body, kinds & WALL_FACES};
      return true;
    }
  return false;
}

/* The force on an immersed body is known better than the values on its surface, whose integral
 * falls short of it on a coarse grid. The pressure's part and the friction's each get half of that
 * rest. */
static icosa_status sum_body(const flow_view *view, int body, arena *memory, surface_sums *sums,
                             icosa_error *error) {
  icosa_surface_point *points;
  int64_t count;
  TRY(view_body_loads(view, body, sums, error));
  if (view->domain->problem.bodies[body].slip) return ICOSA_OK;
  TRY(sample_body_surface(view, body, memory, &points, &count, error));
  double area = 0, mean = 0;
  for (const icosa_surface_point *p = points; p < points + count; p++)
    area += p->area, mean += p->area / area * (p->pressure - mean);
  vector twice = count > 0 ? plus(sums->force, -mean, sums->unit_force) : (vector){{0}};
  for (const icosa_surface_point *p = points; p < points + count; p++)
    twice = plus(twice, p->area,
                 plus(vector_of(p->shear_stress), p->pressure - mean, vector_of(p->normal)));
  sums->friction = times(0.5, twice);
  return ICOSA_OK;
}

static double dynamic_pressure(const icosa_reference *r) {
  return r->density * r->speed * r->speed / 2;
}

/* The lift is across the stream and across z, or along y for a stream along z. */
static void add_coefficients(const icosa_reference *r, const surface_sums *sums, vector pivot,
                             icosa_loads *loads) {
  const vector drag = vector_of(r->direction), across = cross((vector){{0, 0, 1}}, drag),
               lift = length_of(across) > 1e-9 ? times(1 / length_of(across), across)
                                               : (vector){{0, 1, 0}};
  const vector force = plus(sums->force, -r->pressure, sums->unit_force),
               arm = minus(pivot, r->has_center ? vector_of(r->center) : pivot),
               torque =
                   plus(plus(sums->torque, -r->pressure, sums->unit_torque), 1, cross(arm, force));
  const double scale = dynamic_pressure(r) * r->area;
  loads->cd = inner(force, drag) / scale, loads->cl = inner(force, lift) / scale;
  loads->cm = inner(torque, cross(lift, drag)) / (scale * r->length);
  loads->cd_friction = inner(sums->friction, drag) / scale,
  loads->cd_pressure = loads->cd - loads->cd_friction;
  loads->cl_friction = inner(sums->friction, lift) / scale,
  loads->cl_pressure = loads->cl - loads->cl_friction;
}

icosa_status surface_loads(const flow_view *view, const flow_surface *surface, icosa_loads *loads,
                           icosa_error *error) {
  const flow_domain *domain = view->domain;
  surface_sums sums;
  body_pose pose = {.pivot = surface->boundary ? surface->boundary->pivot : (vector){{0}}};
  if (!surface->boundary)
    TRY(pose_at(domain, surface->body, view->time, domain->unit.time, &pose, error));
  arena memory = {0};
  const icosa_status status =
      surface->boundary ? view_boundary_loads(view, surface->boundary->number, &sums, error)
                        : sum_body(view, surface->body, &memory, &sums, error);
  arena_free(&memory);
  TRY(status);
  *loads = (icosa_loads){.heat_flow = sums.heat_flow, .mass_flow = sums.mass_flow};
  for (int a = 0; a < 3; a++) {
    loads->force[a] = sums.force.at[a], loads->torque[a] = sums.torque.at[a];
    loads->friction_force[a] = sums.friction.at[a],
    loads->pressure_force[a] = sums.force.at[a] - sums.friction.at[a];
  }
  if (domain->problem.reference.speed > 0)
    add_coefficients(&domain->problem.reference, &sums, pose.pivot, loads);
  return ICOSA_OK;
}

/* The friction is negative where it points upstream. */
static void add_local_coefficients(const flow_domain *domain, icosa_surface_point *p) {
  const icosa_reference *r = &domain->problem.reference;
  const vector shear = vector_of(p->shear_stress);
  const double conductivity =
                   domain_transport(domain, r->density, r->temperature, 0, 0).conductivity,
               warmer = p->temperature - r->temperature;
  p->cp = (p->pressure - r->pressure) / dynamic_pressure(r);
  p->cf =
      (inner(shear, vector_of(r->direction)) < 0 ? -1 : 1) * length_of(shear) / dynamic_pressure(r);
  if (conductivity > 0 && fabs(warmer) > 1e-6 * r->temperature)
    p->nusselt = p->heat_flux * r->length / (conductivity * warmer);
}

icosa_status surface_points(const flow_view *view, const flow_surface *surface, arena *memory,
                            icosa_surface_point **points, int64_t *count, icosa_error *error) {
  const flow_domain *domain = view->domain;
  TRY(surface->boundary
          ? view_wall_points(view, surface->boundary->number, memory, points, count, error)
          : sample_body_surface(view, surface->body, memory, points, count, error));
  if (!surface->boundary && domain->grid->dimensions == 2)
    TRY(order_along_outlines(domain->grid, *points, *count, memory, error));
  for (int64_t i = 0; i < *count && domain->problem.reference.speed > 0; i++)
    add_local_coefficients(domain, &(*points)[i]);
  return ICOSA_OK;
}
