#include "solver/steady/scales.h"

#include "problem/bodies.h"
#include "problem/boundaries.h"

#include <math.h>

/* Sound rings in a closed domain or a duct, and leaves by a far field. But two grids converge only
 * if a span outlasts the memory of an absorbing layer. */
static const double CROSSINGS_A_SPAN = 2.5, CROSSINGS_IN_THE_OPEN = 0.75;

/* A cylinder sheds from 47 on, and a flat plate across the stream from about 30. */
static const double LEAST_SHEDDING_REYNOLDS = 25;

static double longest_side(const flow_domain *domain) {
  const double *length = domain->grid->length;
  return fmax(fmax(length[0], length[1]), domain->set.dimensions == 3 ? length[2] : 0);
}

static double diffusivity(const flow_domain *domain) {
  const unit_scales *unit = &domain->unit;
  return domain_dynamic_viscosity(domain, unit->density, unit->temperature) / unit->density;
}

double span_of(const flow_domain *domain) {
  return (domain_kinds(domain) & 1U << FACE_FAR_FIELD && !domain->derived.layer_nodes
              ? CROSSINGS_IN_THE_OPEN
              : CROSSINGS_A_SPAN) *
         longest_side(domain) / (domain->unit.speed * sqrt(domain_gamma(domain)));
}

double slowest_rate(const flow_domain *domain, double speed) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  double wavenumber2 = 0;
  for (int a = 0; a < domain->set.dimensions && !domain->grid->mesh; a++)
    if (kinds_across(domain, a) & WALL_FACES)
      wavenumber2 += pow(
          (kinds_across(domain, a) & ~WALL_FACES ? 0.5 : 1) * M_PI / domain->grid->length[a], 2);
  const double gap = gap_between_walls(domain);
  if (wavenumber2 == 0)
    wavenumber2 = pow(M_PI / (gap > 0 && domain_is_closed(domain) ? gap : longest_side(domain)), 2);
  const double flushing = domain_kinds(domain) & OPEN_FACES ? speed / longest_side(domain) / 2 : 0;
  return wavenumber2 * diffusivity(domain) / (fluid->compressible ? fmax(1, fluid->prandtl) : 1) +
         flushing;
}

double shedding_breadth(const flow_domain *domain, double speed) {
  const double *length = domain->grid->length;
  double breadth = 0;
  for (int i = 0; i < domain->problem.body_count; i++) {
    const bounds extent = extent_in_box(domain, i);
    double least = INFINITY;
    for (int a = 0; a < domain->set.dimensions; a++)
      if (extent.high.at[a] - extent.low.at[a] < 0.8 * length[a])
        least = fmin(least, extent.high.at[a] - extent.low.at[a]);
    if (isfinite(least)) breadth = fmax(breadth, least);
  }
  /* A wall of a mesh may also hold several obstacles, or a step. */
  FOR_EACH_BOUNDARY (b, domain)
    if (b->axis == NO_AXIS && boundary_kinds(domain, b) & WALL_FACES &&
        (domain_kinds(domain) & OPEN_FACES || domain_has_force(domain)))
      breadth = fmax(breadth, fmin(domain->grid->boundaries[b->number].breadth,
                                   fmin(length[0], length[1]) / 4));
  return speed * breadth > LEAST_SHEDDING_REYNOLDS * diffusivity(domain) ? breadth : 0;
}
